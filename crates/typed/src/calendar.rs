//! The Gregorian calendar, extended both ways, as days since 1970 began.
//!
//! Years here start in March, so that a leap day comes last, and repeat in eras of 400.

const DAYS_AN_ERA: i128 = 146_097;
/// From 1 March of the year 0 to 1 January 1970.
const DAYS_TO_1970: i128 = 719_468;

/// The days of an era that come before one of its years.
fn days_before_year(year: i128) -> i128 {
    365 * year + year / 4 - year / 100
}

/// From March on, every five months have 153 days.
fn days_before_month(month: i128) -> i128 {
    (153 * month + 2) / 5
}

/// `None` if there is no such date, or its days don't fit.
pub fn days(date @ [year, month, day]: [i64; 3]) -> Option<i64> {
    let (year, month) = (i128::from(year) - i128::from(month < 3), (i128::from(month) - 3).rem_euclid(12));
    let in_era = days_before_year(year.rem_euclid(400)) + days_before_month(month) + i128::from(day) - 1;
    let days = i64::try_from(year.div_euclid(400) * DAYS_AN_ERA + in_era - DAYS_TO_1970).ok()?;
    // A month or a day that is out of range lands on another date.
    (year_month_day(days) == date).then_some(days)
}

pub fn year_month_day(days: i64) -> [i64; 3] {
    let days = i128::from(days) + DAYS_TO_1970;
    let (era, day) = (days.div_euclid(DAYS_AN_ERA), days.rem_euclid(DAYS_AN_ERA));
    // Without the leap days so far, every year has 365.
    let year = (day - day / 1460 + day / 36_524 - day / (DAYS_AN_ERA - 1)) / 365;
    let day = day - days_before_year(year);
    let month = (5 * day + 2) / 153;
    [era * 400 + year + i128::from(month >= 10), (month + 2) % 12 + 1, day - days_before_month(month) + 1]
        .map(|part| part as i64)
}
