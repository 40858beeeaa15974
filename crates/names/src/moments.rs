//! Points in time, as people give them and as names and flags hold them. All dates are in UTC.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// The end of the year 9999, after which dates cannot be written.
const LAST_SECOND: u64 = 253_402_300_799;
/// `humantime` panics on an age that adds up to exactly 2^64 seconds, which takes more digits than this.
const MAX_AGE_DIGITS: usize = 12;

/// A text that is neither an age nor a date.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MomentError {
    /// It has no known form, or names a day that does not exist.
    #[error(
        "expected an age such as 90d, 12h or 2weeks, or a date in UTC such as 2026-01-31 or 2026-01-31T18:00"
    )]
    Malformed,
    /// Its unit is `m`, which people read in two ways.
    #[error("m could mean minutes or months; write min or months")]
    AmbiguousUnit,
}

/// The time that `text` names: an age such as `90d`, which counts back from `now`, or a date in UTC such as
/// `2026-01-31`, which may go on as `T18:00` or `T18:00:30`.
pub fn parse_moment(text: &str, now: SystemTime) -> Result<SystemTime, MomentError> {
    if text.contains('-') {
        return parse_date(text).ok_or(MomentError::Malformed);
    }
    if text.split(|letter: char| !letter.is_alphabetic()).any(|unit| unit.eq_ignore_ascii_case("m")) {
        return Err(MomentError::AmbiguousUnit);
    }
    if text.bytes().filter(u8::is_ascii_digit).count() > MAX_AGE_DIGITS {
        return Err(MomentError::Malformed);
    }
    let age = humantime::parse_duration(text).map_err(|_| MomentError::Malformed)?;
    now.checked_sub(age).ok_or(MomentError::Malformed)
}

/// The time of a date that [`parse_moment`] takes, or that [`format_date`] gave.
pub fn parse_date(text: &str) -> Option<SystemTime> {
    let text = text.strip_suffix('Z').unwrap_or(text);
    // `humantime` would pass over an offset such as +02:00 after a fraction of a second.
    if text.contains(['+', 'Z']) {
        return None;
    }
    let missing = match text.matches(':').count() {
        0 => "T00:00:00",
        1 => ":00",
        _ => "",
    };
    humantime::parse_rfc3339_weak(&format!("{text}{missing}")).ok()
}

/// As in `2026-01-31T18:00:30Z`, with a fraction of a second if there is one. Years stay within 1970 to 9999.
pub fn format_date(time: SystemTime) -> String {
    let last = UNIX_EPOCH + Duration::from_secs(LAST_SECOND);
    humantime::format_rfc3339(time.clamp(UNIX_EPOCH, last)).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ages_and_dates_give_their_times_and_the_rest_is_refused() {
        // 2026-01-31, by `date -u -d 2026-01-31 +%s`.
        let now = UNIX_EPOCH + Duration::from_secs(1_769_817_600);
        let before = |seconds| Ok(now - Duration::from_secs(seconds));
        assert_eq!(parse_moment("90d", now), before(90 * 86_400));
        assert_eq!(parse_moment("1w 2h 5min", now), before(7 * 86_400 + 7_500));
        assert_eq!(parse_moment("100years", now), before(3_155_760_000));
        assert_eq!(parse_moment("2026-01-31", now), before(0));
        assert_eq!(parse_moment("2026-01-30T23:59", now), before(60));
        assert_eq!(parse_moment("2026-01-30 23:59:58Z", now), before(2));
        assert_eq!(parse_moment("6m", now), Err(MomentError::AmbiguousUnit));
        let dates = ["2026-02-30", "2026-1-1", "2026-01-31T10", "2026-01-31T10:00:00.5+02:00", "2026-01-é1"];
        let ages = ["", "90", "d", "-1d", "1 eon", "18446744073709551615s 1000ms", "500000000000y"];
        for text in dates.into_iter().chain(ages) {
            assert_eq!(parse_moment(text, now), Err(MomentError::Malformed), "{text}");
        }
        let exact = now + Duration::from_nanos(5);
        assert_eq!(parse_date(&format_date(exact)), Some(exact));
        assert_eq!(format_date(UNIX_EPOCH - Duration::from_secs(1)), "1970-01-01T00:00:00Z");
    }
}
