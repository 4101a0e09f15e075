//! Rates and speeds, as people write them.

use polespin_core::Ratio;

use crate::audio::MAX_RATE_HZ;

/// `48000`, `48k`, `44.1 kHz`, `44,100`.
pub fn rate_hz(text: &str) -> Result<u32, String> {
    let text = text.trim().to_ascii_lowercase();
    let without_unit = text.strip_suffix("hz").unwrap_or(&text);
    let hz = match without_unit.strip_suffix('k') {
        Some(kilohertz) => number(kilohertz).map(|khz| khz * 1000.0),
        None if has_thousands(without_unit.trim()) => number(&without_unit.replace(',', "")),
        None => number(without_unit),
    };
    let hz = hz.ok_or("write a rate such as 48000, 48k or 44.1kHz")?;
    if !(1.0..=f64::from(MAX_RATE_HZ)).contains(&hz) {
        Err(format!("the rate must be from 1 to {MAX_RATE_HZ} Hz"))
    } else if hz < 1000.0 && !text.ends_with(['k', 'z']) {
        Err(format!("write {hz}k for kilohertz, or {hz}Hz"))
    } else if (hz - hz.round()).abs() > 1e-6 {
        Err("a file's rate is a whole number of hertz".into())
    } else {
        Ok(hz.round() as u32)
    }
}

fn has_thousands(text: &str) -> bool {
    text.split(',').skip(1).all(|group| group.len() == 3)
}

/// `1.5`, `1,5`, `1.5x`, `150%`, `3/2`, `3:2`, `+7 st`, `-50 ct`.
pub fn speed(text: &str) -> Result<Ratio, String> {
    let text = text.trim().to_ascii_lowercase();
    let (above, below) = fraction(&text).ok_or("write a speed such as 25/24, 0.5, 150% or -2st")?;
    let ratio = match Ratio::from_speed(above / below) {
        // Whole terms keep 24/23.976 exact, which one division in floating point does not.
        Ok(_) if above > 0.0 && above.max(below) < 1e9 => {
            let terms = [above, below].map(|term| term * 1e6);
            if terms.iter().all(|term| (term - term.round()).abs() < 1e-7) {
                Ratio::from_frames(terms[0].round() as u64, terms[1].round() as u64)
            } else {
                Ratio::from_speed(above / below)
            }
        }
        other => other,
    };
    ratio.map_err(|_| "the speed must be from 1/256 to 256".into())
}

fn fraction(text: &str) -> Option<(f64, f64)> {
    if let Some((above, below)) = text.split_once(['/', ':']) {
        Some((number(above)?, number(below)?))
    } else if let Some(percent) = text.strip_suffix('%') {
        // "+4%" would mean 104 % to its writer.
        number(percent)
            .filter(|_| !text.starts_with('+'))
            .zip(Some(100.0))
    } else if let Some(semitones) = text.strip_suffix("st") {
        Some(((number(semitones)? / 12.0).exp2(), 1.0))
    } else if let Some(cents) = text.strip_suffix("ct") {
        Some(((number(cents)? / 1200.0).exp2(), 1.0))
    } else {
        Some((number(text.strip_suffix('x').unwrap_or(text))?, 1.0))
    }
}

/// With a decimal point or a decimal comma.
fn number(text: &str) -> Option<f64> {
    let value: f64 = text.trim().replace(',', ".").parse().ok()?;
    value.is_finite().then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_are_read_as_people_write_them() {
        for text in ["44100", "44.1k", "44,1K", "44.1 kHz", "44,100", "44100 Hz"] {
            assert_eq!(rate_hz(text), Ok(44_100), "{text}");
        }
        assert_eq!(rate_hz("11.025k"), Ok(11_025));
        assert_eq!(rate_hz("22,050 kHz"), Ok(22_050));
        assert_eq!(rate_hz("250Hz"), Ok(250));
        for text in [
            "", "k", "48", "44.100", "0", "-8k", "nan", "4000k", "8000.5",
        ] {
            assert!(rate_hz(text).is_err(), "{text}");
        }
    }

    #[test]
    fn speeds_are_exact_fractions() {
        let terms = |text| speed(text).map(|r| (r.input_frames(), r.output_frames()));
        for text in ["1.5", "1,5", "1.5x", "150%", "150 %", "3/2", "3:2"] {
            assert_eq!(terms(text), Ok((3, 2)), "{text}");
        }
        assert_eq!(terms("24/23.976"), Ok((1000, 999)));
        assert_eq!(terms("100.1%"), Ok((1001, 1000)));
        assert_eq!(terms("+12 st"), Ok((2, 1)));
        assert_eq!(terms("-1200ct"), Ok((1, 2)));
        assert!((speed("7st").unwrap().speed() - 1.498_307_076_877).abs() < 1e-11);
        for text in ["", "0", "-1", "1/0", "0/0", "257", "inf", "fast", "+4%"] {
            assert!(speed(text).is_err(), "{text}");
        }
    }
}
