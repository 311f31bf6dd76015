//! Days since 1970 to Gregorian dates and back, by Howard Hinnant's `days_from_civil` and its inverse.
//!
//! Both count in years that start in March, so that the leap day comes last, and in eras of 400 years.

/// The seconds in a day.
pub(crate) const DAY: i64 = 86_400;

const DAYS_PER_ERA: u32 = 146_097;

/// The days from 1 March of the year −400 to 1970. From there, all counts are positive.
const EPOCH: i64 = 719_468 + DAYS_PER_ERA as i64;

/// The days of the years 0 to 9999.
const DAYS: std::ops::RangeInclusive<i64> = -719_528..=2_932_896;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub(crate) year: u32,
    pub(crate) month: u32,
    pub(crate) day: u32,
}

impl Date {
    /// The year from 1969 to 2068 that two digits stand for, as in POSIX.
    #[inline(always)]
    pub(crate) fn full_year(short: u32) -> u32 {
        short + if short < 69 { 2000 } else { 1900 }
    }

    /// The days since 1970, if there is such a date. The year has at most four digits.
    #[inline(always)]
    pub(crate) fn days(self) -> Option<i64> {
        let Self { year, month, day } = self;
        if !(1..=12).contains(&month) || day == 0 || (day > 28 && day > self.month_length()) {
            return None;
        }
        let year = year + 400 - u32::from(month <= 2);
        let day_of_year = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
        Some(i64::from(365 * year + year / 4 - year / 100 + year / 400 + day_of_year) - EPOCH)
    }

    /// The date so many days after 1970, if its year has four digits.
    #[inline(always)]
    pub(crate) fn from_days(days: i64) -> Option<Self> {
        let days = DAYS.contains(&days).then(|| (days + EPOCH) as u32)?;
        let (era, day) = (days / DAYS_PER_ERA, days % DAYS_PER_ERA);
        let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
        let day = day - (365 * year + year / 4 - year / 100);
        let months = (5 * day + 2) / 153;
        let month = (months + 2) % 12 + 1;
        let year = year + 400 * era + u32::from(month <= 2) - 400;
        Some(Self { year, month, day: day - (153 * months + 2) / 5 + 1 })
    }

    fn month_length(self) -> u32 {
        let divides = |years| self.year.is_multiple_of(years);
        match self.month {
            2 => 28 + u32::from(divides(4) && (!divides(100) || divides(400))),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_and_dates_agree_with_each_other_and_with_known_ones() {
        let days = |year, month, day| Date { year, month, day }.days();
        assert_eq!([days(1970, 1, 1), days(2000, 2, 29)], [Some(0), Some(11_016)]);
        assert_eq!([days(0, 1, 1), days(9999, 12, 31)], [Some(*DAYS.start()), Some(*DAYS.end())]);
        assert_eq!([days(1900, 2, 29), days(2023, 4, 31), days(2023, 13, 1)], [None; 3]);
        for day in DAYS.step_by(17) {
            assert_eq!(Date::from_days(day).and_then(Date::days), Some(day));
        }
        assert_eq!(Date::from_days(DAYS.end() + 1), None);
    }
}
