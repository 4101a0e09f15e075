//! Draws the plots of the API documentation: `cargo run -p polespin-core --example plots`.

use std::error::Error;
use std::ops::Range;

use plotters::prelude::*;
use polespin_core::{Converter, Family, Filter, Quality, Ratio, convert_clip};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;
type Curve = (String, Vec<(f64, f64)>);

/// Colours that read on a light and on a dark page.
const INK: RGBColor = RGBColor(0x85, 0x85, 0x85);
const COLOURS: [RGBColor; 4] = [
    RGBColor(0x2f, 0x8f, 0xdd),
    RGBColor(0xe0, 0x7b, 0x1a),
    RGBColor(0x22, 0xa5, 0x7a),
    RGBColor(0xc8, 0x5c, 0xb0),
];
/// Plotters rounds to whole units, so the plots are drawn three times too large and shown smaller.
const SIZE: (u32, u32) = (2100, 900);
const SHOWN: &str = r#"width="700" height="300" style="max-width:100%""#;

struct Axis(&'static str, Range<f64>);

fn main() -> Result {
    let presets = [
        Quality::Paper,
        Quality::Standard,
        Quality::High,
        Quality::Master,
    ]
    .map(|quality| (format!("{quality:?}"), Filter::preset(quality)));
    let mut families = Vec::new();
    for family in [
        Family::Elliptic,
        Family::Chebyshev1,
        Family::Chebyshev2,
        Family::Butterworth,
    ] {
        families.push((format!("{family:?}"), Filter::with_order(family, 12)?));
    }
    let magnitude = Filter::magnitude_db;
    responses(
        "presets",
        &presets,
        magnitude,
        2.0,
        Axis("Gain, dB", -240.0..10.0),
    )?;
    responses(
        "families",
        &families,
        magnitude,
        2.0,
        Axis("Gain, dB", -140.0..10.0),
    )?;
    responses(
        "delay",
        &presets,
        Filter::group_delay,
        1.0,
        Axis("Group delay, ticks", 0.0..40.0),
    )?;
    impulses()
}

fn responses(
    name: &str,
    filters: &[(String, Filter)],
    response: fn(&Filter, f64) -> f64,
    up_to: f64,
    y: Axis,
) -> Result {
    let curve = |(label, filter): &(String, Filter)| {
        let points = (0..=600).map(|step| up_to * f64::from(step) / 600.0);
        let points = points.map(|f| (f, response(filter, f).max(y.1.start)));
        // A curve ends where it leaves through the top.
        (
            label.clone(),
            points.take_while(|point| point.1 < y.1.end).collect(),
        )
    };
    let curves = filters.iter().map(curve).collect();
    let corner = if up_to > 1.0 {
        SeriesLabelPosition::LowerLeft
    } else {
        SeriesLabelPosition::UpperLeft
    };
    draw(
        name,
        Axis("Frequency, fraction of Nyquist", 0.0..up_to),
        y,
        curves,
        corner,
    )
}

/// The response to one frame, converted to eight times the rate.
fn impulses() -> Result {
    let ratio = Ratio::from_frames(1, 8)?;
    let mut input = [0.0; 60];
    input[25] = 1.0;
    let linear = convert_clip(&input, Quality::High, ratio, 1)?;
    let mut causal = vec![0.0; linear.len()];
    Converter::new(&Filter::preset(Quality::High), ratio, 1)?.push(&input, &mut causal)?;
    let curves = [("Converter", causal), ("LinearPhase", linear)].map(|(label, output)| {
        let times = (0..).map(|frame| f64::from(frame) / 8.0 - 25.0);
        (label.to_owned(), times.zip(output).collect())
    });
    let (x, y) = (
        Axis("Time, ticks", -25.0..35.0),
        Axis("Impulse response", -0.5..1.0),
    );
    draw(
        "impulse",
        x,
        y,
        curves.into(),
        SeriesLabelPosition::UpperLeft,
    )
}

fn draw(name: &str, x: Axis, y: Axis, curves: Vec<Curve>, legend: SeriesLabelPosition) -> Result {
    let font = ("sans-serif", 48).into_font().color(&INK);
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin(40)
            .x_label_area_size(110)
            .y_label_area_size(170)
            .build_cartesian_2d(x.1, y.1)?;
        let short = |value: &f64| format!("{}", (value * 100.0).round() / 100.0 + 0.0);
        (chart.configure_mesh().x_desc(x.0).y_desc(y.0))
            .x_label_formatter(&short)
            .y_label_formatter(&short)
            .label_style(font.clone())
            .axis_style(INK.stroke_width(2))
            .bold_line_style(INK.mix(0.25).stroke_width(2))
            .max_light_lines(0)
            .draw()?;
        for ((label, points), colour) in curves.into_iter().zip(COLOURS) {
            let style = colour.stroke_width(4);
            (chart
                .draw_series(LineSeries::new(points, style))?
                .label(label))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 60, y)], style));
        }
        (chart.configure_series_labels().position(legend))
            .legend_area_size(80)
            .margin(40)
            .label_font(font)
            .draw()?;
        area.present()?;
    }
    // On one line, Markdown takes all of it for HTML.
    let drawn = format!(r#"width="{}" height="{}""#, SIZE.0, SIZE.1);
    let svg = svg.replacen(&drawn, SHOWN, 1).replace('\n', "");
    let path = format!("{}/plots/{name}.svg", env!("CARGO_MANIFEST_DIR"));
    Ok(std::fs::write(path, svg + "\n")?)
}
