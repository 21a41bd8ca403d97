//! Reads AADL numbers and units exactly.

/// `text` times `scale`, if that is a whole number and not enormous.
pub(super) fn scaled(text: &str, scale: i128) -> Option<i128> {
    let text = text.replace('_', "").to_ascii_lowercase();
    let (base, digits, exponent) = match text.split('#').collect::<Vec<_>>()[..] {
        [base, digits, exponent] => (base.parse().ok()?, digits, exponent.trim_start_matches('e')),
        _ => text.split_once('e').map_or((10, text.as_str(), ""), |(digits, exponent)| (10_u32, digits, exponent)),
    };
    if !(2..=16).contains(&base) {
        return None;
    }
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent: i32 = if exponent.is_empty() { 0 } else { exponent.parse().ok()? };
    let exponent = exponent.checked_sub(i32::try_from(fraction.len()).ok()?)?;
    let value = i128::from_str_radix(&format!("{whole}{fraction}"), base).ok()?.checked_mul(scale)?;
    let power = i128::from(base).checked_pow(exponent.unsigned_abs())?;
    let value = if exponent < 0 { (value % power == 0).then_some(value / power)? } else { value.checked_mul(power)? };
    (value <= i128::from(i64::MAX)).then_some(value)
}

/// Picoseconds in a unit of time.
pub(super) fn time_unit(unit: &str) -> Option<i128> {
    const SECOND: i128 = 1_000_000_000_000;
    Some(match unit.to_ascii_lowercase().as_str() {
        "ps" => 1,
        "ns" => 1_000,
        "us" => 1_000_000,
        "ms" => 1_000_000_000,
        "sec" => SECOND,
        "min" => 60 * SECOND,
        "hr" => 3600 * SECOND,
        _ => return None,
    })
}

/// Bits in a unit of size.
pub(super) fn size_unit(unit: &str) -> Option<i128> {
    Some(match unit.to_ascii_lowercase().as_str() {
        "bits" => 1,
        "bytes" => 8,
        "kbyte" => 8_000,
        "mbyte" => 8_000_000,
        "gbyte" => 8_000_000_000,
        "tbyte" => 8_000_000_000_000,
        "kibyte" => 8 << 10,
        "mibyte" => 8 << 20,
        "gibyte" => 8 << 30,
        "tibyte" => 8 << 40,
        _ => return None,
    })
}

/// Instructions per second in a unit of processor capacity.
pub(super) fn speed_unit(unit: &str) -> Option<i128> {
    Some(match unit.to_ascii_lowercase().as_str() {
        "kips" => 1_000,
        "mips" => 1_000_000,
        "gips" => 1_000_000_000,
        _ => return None,
    })
}
