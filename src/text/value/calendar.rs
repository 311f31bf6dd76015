//! Days to Gregorian dates and back: one way by Howard Hinnant's `days_from_civil`, and the other as in
//! Neri and Schneider's "Euclidean affine functions and their application to calendar algorithms".
//!
//! Both count in years that start in March, so that the leap day comes last, and in eras of 400 years.

/// The seconds in a day.
pub(crate) const DAY: i64 = 86_400;

const DAYS_PER_ERA: u32 = 146_097;

/// The days from 1 March of the year −400 to 1970. From there, all counts are positive.
const EPOCH: i64 = 719_468 + DAYS_PER_ERA as i64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub(crate) year: u32,
    pub(crate) month: u32,
    pub(crate) day: u32,
}

impl Date {
    /// The first day of the year 0, counted from 1970.
    pub(crate) const FIRST_DAY: i32 = -719_528;

    /// How many days the years 0 to 9999 have.
    pub(crate) const DAYS: u32 = 25 * DAYS_PER_ERA;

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

    /// The date so many days after [`Self::FIRST_DAY`]. They are fewer than [`Self::DAYS`].
    #[inline(always)]
    pub(crate) fn after_first(days: u32) -> Self {
        // In quarters of a day, all centuries are equally long, and so are all years of one.
        let quarters = 4 * (days + (EPOCH + Self::FIRST_DAY as i64) as u32) + 3;
        let (century, quarters) = (quarters / DAYS_PER_ERA, (quarters % DAYS_PER_ERA) | 3);
        let (year, day) = (100 * century + quarters / 1461, quarters % 1461 / 4);
        let months = (5 * day + 2) as u16 / 153;
        let is_next_year = months >= 10;
        Self {
            year: year + u32::from(is_next_year) - 400,
            month: if is_next_year { months - 9 } else { months + 3 }.into(),
            day: day + 1 - u32::from((153 * months + 2) / 5),
        }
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
        let since_1970 = |day: u32| Some(i64::from(Date::FIRST_DAY) + i64::from(day));
        assert_eq!([days(0, 1, 1), days(9999, 12, 31)], [0, Date::DAYS - 1].map(since_1970));
        assert_eq!([days(1900, 2, 29), days(2023, 4, 31), days(2023, 13, 1)], [None; 3]);
        assert!((0..Date::DAYS).all(|day| Date::after_first(day).days() == since_1970(day)));
    }
}
