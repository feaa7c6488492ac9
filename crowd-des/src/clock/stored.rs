//! The event clock as a checkpoint holds it. These names and orders are frozen, since users' files
//! have them.

use crowd_core::{AgentId, Local};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::calendar::Calendar;
use super::schedule::{Broadcast, Schedule};
use super::scheduler::Scheduler;

/// The space resolution, the longest tick, the present tick's length, the time and the count of ticks
/// from which that has held, the count of ticks, and the scheduler.
pub(super) type StoredClock = (f64, Option<f64>, f64, (f64, u64), u64, StoredScheduler);

#[derive(Serialize, Deserialize)]
pub(super) struct StoredScheduler {
    calendar: StoredCalendar,
    widest_heed: f32,
}

#[derive(Serialize, Deserialize)]
struct StoredCalendar {
    pages: Vec<Vec<AgentId>>,
}

impl From<&Scheduler> for StoredScheduler {
    fn from(scheduler: &Scheduler) -> Self {
        Self {
            calendar: StoredCalendar { pages: scheduler.calendar.buckets().cloned().collect() },
            widest_heed: scheduler.largest_wake_radius,
        }
    }
}

impl From<StoredScheduler> for Scheduler {
    fn from(stored: StoredScheduler) -> Self {
        Self::new(Calendar::from_buckets(stored.calendar.pages), stored.widest_heed)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredSchedule {
    due: u64,
    booked: u64,
    decided: u32,
    heeds_within: f32,
    told: StoredBroadcast,
    has_heard: bool,
}

#[derive(Serialize, Deserialize)]
enum StoredBroadcast {
    Nothing,
    Everything,
    At(Local),
}

impl Serialize for Schedule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredSchedule {
            due: self.due,
            booked: self.queued_for,
            decided: self.decided_at,
            heeds_within: self.wake_radius,
            told: match self.broadcast {
                Broadcast::Never => StoredBroadcast::Nothing,
                Broadcast::Current => StoredBroadcast::Everything,
                Broadcast::At(at) => StoredBroadcast::At(at),
            },
            has_heard: self.is_woken_early,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Schedule {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredSchedule::deserialize(deserializer)?;
        Ok(Self {
            due: stored.due,
            queued_for: stored.booked,
            decided_at: stored.decided,
            wake_radius: stored.heeds_within,
            broadcast: match stored.told {
                StoredBroadcast::Nothing => Broadcast::Never,
                StoredBroadcast::Everything => Broadcast::Current,
                StoredBroadcast::At(at) => Broadcast::At(at),
            },
            is_woken_early: stored.has_heard,
        })
    }
}
