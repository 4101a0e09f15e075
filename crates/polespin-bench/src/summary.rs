//! The rows as tables, and each one's lead over its fastest rival as a table and as a chart.

use std::fmt::Write;

use crate::contest::{AVX2_FORCED, Entry, Row, Side};

/// One of ours, and the rival that it is held against.
struct Lead<'a> {
    work: String,
    ours: &'a Entry,
    rival: &'a Entry,
}

fn leads(rows: &[Row]) -> Vec<Lead<'_>> {
    let mut leads = Vec::new();
    for row in rows {
        let rivals = row.entries.iter().filter(|entry| entry.side == Side::Rival);
        let Some(rival) = rivals.min_by(|a, b| a.ns.total_cmp(&b.ns)) else {
            continue;
        };
        for ours in &row.entries {
            if ours.side == Side::Ours {
                let work = format!("{}, {}", row.title, ours.setting);
                leads.push(Lead { work, ours, rival });
            }
        }
    }
    leads
}

fn print_row(row: &Row) {
    println!("\n### {}: {} dB\n", row.title, row.rejection_db);
    println!(
        "| Resampler | Setting | ns a frame | To us | Rejection, dB | Passband | Delay, frames | KB |"
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    for entry in &row.entries {
        let note = if entry.side == Side::FallsShort {
            " (falls short)"
        } else {
            ""
        };
        println!(
            "| {}{note} | {} | {:.1} | {:.1} | {:.0} | {:.3} | {:.1} | {:.1} |",
            entry.name,
            entry.setting,
            entry.ns,
            entry.ns / row.entries[0].ns,
            entry.rejection_db,
            entry.passband,
            entry.delay_frames,
            entry.bytes as f64 / 1024.0,
        );
    }
}

pub fn print(rows: &[Row]) {
    rows.iter().for_each(print_row);
    println!("\n### Summary\n\n| Work | Our ns a frame | Fastest rival | Its ns | Our lead |");
    println!("| --- | ---: | --- | ---: | ---: |");
    for Lead { work, ours, rival } in leads(rows) {
        let (name, lead) = (&rival.name, rival.ns / ours.ns);
        println!(
            "| {work} | {:.2} | {name} | {:.1} | {lead:.1} |",
            ours.ns, rival.ns
        );
    }
}

/// An SVG with two bars for each lead, ours drawn as one unit of time.
pub fn chart(rows: &[Row]) -> Result<String, std::fmt::Error> {
    const LEFT: f64 = 270.0;
    let mut leads = leads(rows);
    leads.retain(|lead| !lead.work.ends_with(AVX2_FORCED));
    let longest = leads.iter().map(|lead| lead.rival.ns / lead.ours.ns);
    let unit = 380.0 / longest.fold(1.0, f64::max);
    let height = 50 + 40 * leads.len();
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 860 {height}' \
         font-family='sans-serif' font-size='13' fill='#222'>\n\
         <rect width='860' height='{height}' fill='#fff'/>\n\
         <text x='{LEFT}' y='24' font-weight='bold'>Time taken, with Polespin as 1. Shorter is better.</text>\n"
    );
    for (index, Lead { work, ours, rival }) in leads.iter().enumerate() {
        let top = 42 + 40 * index;
        writeln!(
            svg,
            "<text x='{}' y='{}' text-anchor='end'>{work}</text>",
            LEFT - 10.0,
            top + 20
        )?;
        let lead = rival.ns / ours.ns;
        let bars = [
            (top, 1.0, "#e8833a", "Polespin".to_string()),
            (
                top + 16,
                lead,
                "#8a97a6",
                format!("{lead:.1}: {}", rival.name),
            ),
        ];
        for (y, length, colour, label) in bars {
            let width = length * unit;
            writeln!(
                svg,
                "<rect x='{LEFT}' y='{y}' width='{width:.0}' height='14' fill='{colour}'/>"
            )?;
            writeln!(
                svg,
                "<text x='{:.0}' y='{}'>{label}</text>",
                LEFT + width + 6.0,
                y + 12
            )?;
        }
    }
    Ok(svg + "</svg>\n")
}
