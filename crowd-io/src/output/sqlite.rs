//! Trajectories in JuPedSim's SQLite format, version 2, which PedPy loads.

use std::path::Path;

use crowd_core::{Event, Frame, Frames, Observer, Plan, Vec2, World};
use rusqlite::{Connection, params};

use crate::file::Draft;
use crate::{Error, Result, to_wkt};

/// The file is a draft until it is whole, so it needs no journal.
const SCHEMA: &str = "
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    BEGIN;
    CREATE TABLE metadata (key TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE geometry (hash INTEGER PRIMARY KEY, wkt TEXT NOT NULL);
    CREATE TABLE frame_data (frame INTEGER PRIMARY KEY, geometry_hash INTEGER NOT NULL);
    CREATE TABLE trajectory_data (
        frame INTEGER, id INTEGER, pos_x REAL, pos_y REAL, ori_x REAL, ori_y REAL,
        PRIMARY KEY (frame, id)
    ) WITHOUT ROWID;";

/// Streams everybody's position and direction to an SQLite file, with the walls at each frame. It needs
/// the feature `sqlite`. The file appears at [`finish`](Self::finish).
#[derive(Debug)]
pub struct SqliteWriter {
    /// The database, or the first error in writing it. It is closed before its draft is dropped.
    database: Result<Database>,
    draft: Draft,
    frames: Frames,
}

#[derive(Debug)]
struct Database {
    connection: Connection,
    /// The plan that was last written, and its key in the table `geometry`.
    walls: Option<(Plan, i64)>,
}

impl SqliteWriter {
    /// Starts a file with `fps` frames for each simulated second, from 0.001 to 1,000.
    ///
    /// # Errors
    /// If `fps` is out of range, or the file cannot be written.
    pub fn create(path: impl AsRef<Path>, plan: &Plan, fps: f64) -> Result<Self> {
        let frames = Frames::new(fps)?;
        let draft = Draft::create(path.as_ref())?;
        let database = Database::open(draft.draft_path(), plan, fps)
            .map_err(|cause| Error::new(cause).in_file(draft.path()))?;
        Ok(Self { database: Ok(database), draft, frames })
    }

    /// The error that stopped the writing, such as a full disk.
    pub fn error(&self) -> Option<&Error> {
        self.database.as_ref().err()
    }

    /// Completes the file.
    ///
    /// # Errors
    /// If any of it could not be written.
    pub fn finish(self) -> Result<()> {
        let connection = self.database?.connection;
        let closed = connection
            .execute_batch("COMMIT")
            .and_then(|()| connection.close().map_err(|(_, cause)| cause));
        closed.map_err(|cause| Error::new(cause).in_file(self.draft.path()))?;
        self.draft.finish()
    }
}

impl Database {
    fn open(path: &Path, plan: &Plan, fps: f64) -> rusqlite::Result<Self> {
        let connection = Connection::open(path)?;
        connection.execute_batch(SCHEMA)?;
        let [min, max] = [plan.bounds().min, plan.bounds().max].map(|corner| plan.to_point(corner));
        for (key, value) in [
            ("version", 2.0),
            ("fps", fps),
            ("xmin", min.x),
            ("xmax", max.x),
            ("ymin", min.y),
            ("ymax", max.y),
        ] {
            connection
                .execute("INSERT INTO metadata VALUES (?, ?)", params![key, value.to_string()])?;
        }
        Ok(Self { connection, walls: None })
    }

    fn add(&mut self, world: &World, frame: Frame) -> rusqlite::Result<()> {
        let plan = world.plan();
        let number = frame.number() as i64;
        let key = match &self.walls {
            Some((last, key)) if last.is(plan) => *key,
            _ => {
                self.connection.execute(
                    "INSERT INTO geometry VALUES (?, ?)",
                    params![number, to_wkt(&plan.outlines())],
                )?;
                self.walls.insert((plan.clone(), number)).1
            }
        };
        self.connection.execute("INSERT INTO frame_data VALUES (?, ?)", [number, key])?;
        let mut people = Vec::from_iter(world.people());
        people.sort_by_cached_key(|agent| agent.id().number());
        let mut insert =
            self.connection.prepare("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)")?;
        let rounded = |value: f64| (value * 1e4).round() / 1e4;
        for agent in people {
            let at = plan.to_point(frame.position(agent));
            let facing = Some(agent.velocity().unit())
                .filter(|&along| along != Vec2::ZERO)
                .or_else(|| agent.direction())
                .unwrap_or_default();
            insert.execute(params![
                number,
                agent.id().number() as i64,
                rounded(at.x),
                rounded(at.y),
                rounded(facing.x.into()),
                rounded(facing.y.into())
            ])?;
        }
        Ok(())
    }
}

impl Observer for SqliteWriter {
    fn observe(&mut self, world: &World, _: &[Event]) {
        while let (Ok(database), Some(frame)) = (&mut self.database, self.frames.due(world)) {
            if let Err(cause) = database.add(world, frame) {
                self.database = Err(Error::new(cause).in_file(self.draft.path()));
            }
        }
    }
}
