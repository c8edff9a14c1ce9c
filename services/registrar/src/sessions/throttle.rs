//! Slows down the guessing of passwords, for each user name by itself.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use shiqu_domain::{Result, number, refuse};

use crate::node::locked;
use crate::sha256;

const FREE_ATTEMPTS: u32 = 5;
/// The wait after the last free attempt. Each further attempt doubles it.
const FIRST_LOCK: Duration = Duration::from_secs(30);
const LONGEST_LOCK: Duration = Duration::from_secs(900);
/// With this many names, those that are not locked out are forgotten.
const REMEMBERED_NAMES: usize = 10_000;

/// The attempts under one name since its last success.
struct Attempts {
    count: u32,
    last: Instant,
}

impl Attempts {
    /// How long after the last attempt the next may come.
    fn lock(&self) -> Duration {
        match self.count.checked_sub(FREE_ATTEMPTS) {
            None => Duration::ZERO,
            Some(doublings) => (FIRST_LOCK * 2_u32.saturating_pow(doublings)).min(LONGEST_LOCK),
        }
    }
}

#[derive(Default)]
pub(super) struct Throttle {
    by_hash_of_name: Mutex<HashMap<[u8; 32], Attempts>>,
}

fn hash_of(name: &str) -> [u8; 32] {
    sha256(number::key(name))
}

impl Throttle {
    /// Counts an attempt before it is checked, so that many at once gain nothing. It fails, and
    /// counts nothing, while the name is locked.
    pub fn attempt(&self, name: &str, now: Instant) -> Result<()> {
        let mut names = locked(&self.by_hash_of_name);
        if names.len() >= REMEMBERED_NAMES {
            names.retain(|_, attempts| {
                attempts.count >= FREE_ATTEMPTS && now - attempts.last < LONGEST_LOCK
            });
        }
        let attempts = names.entry(hash_of(name)).or_insert(Attempts {
            count: 0,
            last: now,
        });
        let wait = attempts.lock().saturating_sub(now - attempts.last);
        if !wait.is_zero() {
            let seconds = wait.as_secs() + 1;
            refuse!(
                Throttled,
                "too many attempts; try again in {seconds} seconds",
                "尝试次数过多，请 {seconds} 秒后再试"
            );
        }
        attempts.count += 1;
        attempts.last = now;
        Ok(())
    }

    /// Gives a name its free attempts again.
    pub fn forgive(&self, name: &str) {
        locked(&self.by_hash_of_name).remove(&hash_of(name));
    }
}

#[cfg(test)]
mod tests {
    use shiqu_domain::Code;

    use super::*;

    fn after_the_free_attempts_of(name: &str, now: Instant) -> Throttle {
        let throttle = Throttle::default();
        for _ in 0..FREE_ATTEMPTS {
            throttle.attempt(name, now).unwrap();
        }
        throttle
    }

    #[test]
    fn a_name_is_locked_after_its_free_attempts_and_no_other_is() {
        let now = Instant::now();
        let throttle = after_the_free_attempts_of("li", now);

        let refusal = throttle.attempt("LI", now).unwrap_err();

        assert_eq!(refusal.code(), Code::Throttled);
        assert!(throttle.attempt("wang", now).is_ok());
    }

    #[test]
    fn each_further_attempt_doubles_the_lock() {
        let start = Instant::now();
        let throttle = after_the_free_attempts_of("li", start);

        assert!(throttle.attempt("li", start + FIRST_LOCK).is_ok());
        assert!(throttle.attempt("li", start + FIRST_LOCK * 2).is_err());
        assert!(throttle.attempt("li", start + FIRST_LOCK * 3).is_ok());
    }

    #[test]
    fn no_lock_is_longer_than_the_longest() {
        let attempts = Attempts {
            count: 1_000,
            last: Instant::now(),
        };
        assert_eq!(attempts.lock(), LONGEST_LOCK);
    }

    #[test]
    fn a_success_lifts_the_lock() {
        let now = Instant::now();
        let throttle = after_the_free_attempts_of("li", now);
        throttle.forgive("li");
        assert!(throttle.attempt("li", now).is_ok());
    }

    #[test]
    fn a_flood_of_other_names_does_not_lift_a_lock() {
        let now = Instant::now();
        let throttle = after_the_free_attempts_of("li", now);

        for name in 0..=REMEMBERED_NAMES {
            throttle.attempt(&name.to_string(), now).unwrap();
        }

        assert!(throttle.attempt("li", now).is_err());
        assert!(locked(&throttle.by_hash_of_name).len() < REMEMBERED_NAMES);
    }
}
