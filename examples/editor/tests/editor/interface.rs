//! Drives the interface with a pointer and keys, and reads what it draws.

use std::io::Write;
use std::time::{Duration, Instant};

use crowd_editor::session::Crowd;
use crowd_editor::ui::Editor;
use crowd_gpu::{Gpu, wgpu};
use eframe::egui::{self, Event, Key, PointerButton, Pos2, pos2, vec2};

struct User {
    gpu: Gpu,
    editor: Editor,
    context: egui::Context,
    texts: Vec<(String, Pos2)>,
    canvas: Option<wgpu::Texture>,
    corner: Pos2,
    time: f64,
    /// Whether the next frame is asked to close the window, and whether the last one has refused to.
    closes: bool,
    has_refused: bool,
}

impl User {
    fn new() -> Option<Self> {
        let Ok(gpu) = Gpu::new() else {
            assert!(
                std::env::var("CROWD_GPU").as_deref() != Ok("required"),
                "there is no GPU adapter"
            );
            _ = writeln!(std::io::stderr(), "skipped: the editor's interface needs a GPU adapter");
            return None;
        };
        Some(Self {
            editor: Editor::new(gpu.clone()),
            gpu,
            context: Default::default(),
            texts: Vec::new(),
            canvas: None,
            corner: Pos2::ZERO,
            time: 0.0,
            closes: false,
            has_refused: false,
        })
    }

    fn frame(&mut self, events: Vec<Event>) {
        self.time += 0.1;
        let mut input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(Pos2::ZERO, vec2(1000.0, 700.0))),
            events,
            time: Some(self.time),
            ..Default::default()
        };
        if std::mem::take(&mut self.closes) {
            let root = input.viewports.entry(egui::ViewportId::ROOT).or_default();
            root.events.push(egui::ViewportEvent::Close);
        }
        let id = egui::TextureId::User(1);
        let mut output = self.context.run_ui(input, |ui| {
            self.editor.show(ui, &mut |view| {
                self.canvas = Some(view.texture().clone());
                id
            })
        });
        output.textures_delta.clear();
        let commands = &output.viewport_output[&egui::ViewportId::ROOT].commands;
        self.has_refused = commands.contains(&egui::ViewportCommand::CancelClose);
        self.texts.clear();
        for clipped in output.shapes {
            match &clipped.shape {
                egui::Shape::Text(text) => self
                    .texts
                    .push((text.galley.text().to_owned(), text.visual_bounding_rect().center())),
                shape if shape.texture_id() == id => self.corner = shape.visual_bounding_rect().min,
                _ => {}
            }
        }
    }

    #[track_caller]
    fn until(&mut self, is_so: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        self.frame(Vec::new());
        while !(self.editor.is_settled() && is_so(self)) {
            assert!(started.elapsed() < Duration::from_secs(120), "{:?}", self.texts);
            std::thread::sleep(Duration::from_millis(20));
            self.frame(Vec::new());
        }
    }

    fn sees(&self, words: &str) -> bool {
        self.texts.iter().any(|text| text.0.contains(words))
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        };
        for event in [
            Event::PointerMoved(from),
            button(from, true),
            Event::PointerMoved(from.lerp(to, 0.5)),
            Event::PointerMoved(to),
            button(to, false),
        ] {
            self.frame(vec![event]);
        }
    }

    #[track_caller]
    fn press(&mut self, name: &str) {
        self.until(|user| user.texts.iter().any(|text| text.0 == name));
        // A popup takes a frame to find its place.
        self.frame(Vec::new());
        let at = self.texts.iter().rfind(|text| text.0 == name).unwrap().1;
        self.drag(at, at);
    }

    fn draw(&mut self, tool: &str, from: [f64; 2], to: [f64; 2]) {
        self.press(tool);
        let [from, to] = [from, to]
            .map(|at| self.editor.camera.project(at.into(), 0.0).unwrap())
            .map(|at| pos2(at.x, at.y) + self.corner.to_vec2());
        self.drag(from, to);
    }

    fn key(&mut self, key: Key, pressed: bool) {
        self.frame(vec![Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: Default::default(),
        }]);
    }

    fn enter(&mut self, text: &str) {
        self.until(|user| user.sees("a name or a path"));
        self.frame(Vec::new());
        self.frame(vec![Event::Text(text.into())]);
        self.key(Key::Enter, true);
        self.key(Key::Enter, false);
    }

    /// Tries to close the window, and returns whether it has stayed open.
    fn is_kept_from_closing(&mut self) -> bool {
        self.closes = true;
        self.frame(Vec::new());
        self.has_refused
    }

    /// Opens a room from `path`, selects its group, and clicks into the empty field of its delay.
    fn start_typing(&mut self, path: &std::path::Path) {
        let text = "[[room]]\narea = [0, 0, 20, 10]\n[[exit]]\narea = [19, 0, 20, 10]\n\
            [[group]]\narea = [0, 0, 8, 10]\ncount = 1\n";
        std::fs::write(path, text).unwrap();
        self.editor.open(path.to_owned());
        self.until(|user| user.sees("1 inside") || user.sees("1 out"));
        self.draw("Select", [4.0, 5.0], [4.5, 5.0]);
        self.until(|user| user.sees("Selected: group 1"));
        self.save_with(Vec::new());
        self.press("0");
    }

    /// Presses Ctrl+S, in the same frame as the events before it.
    fn save_with(&mut self, mut events: Vec<Event>) {
        events.extend([true, false].map(|pressed| Event::Key {
            key: Key::S,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: egui::Modifiers::COMMAND,
        }));
        self.frame(events);
    }

    /// How many of the canvas's texels have the colour of somebody who walks.
    fn walkers(&self) -> usize {
        let device = self.gpu.device();
        let texture = self.canvas.as_ref().unwrap();
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 4096 * u64::from(texture.height()),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4096), ..Default::default() };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        self.gpu.queue().submit([encoder.finish()]);
        let (sender, receiver) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| sender.send(outcome).unwrap());
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        receiver.recv().unwrap().unwrap();
        buffer
            .get_mapped_range(..)
            .unwrap()
            .chunks(4)
            .filter(|texel| u32::from(texel[2]) > u32::from(texel[0]) + 80)
            .count()
    }
}

#[test]
fn a_new_user_draws_a_room_drops_a_fire_and_saves() {
    let (Some(mut user), folder) = (User::new(), tempfile::tempdir().unwrap()) else { return };
    user.until(|user| user.editor.view.time > 0.0);
    user.press("New");
    user.draw("Room", [8.0, 4.0], [30.0, 20.0]);
    user.draw("Exit", [32.0, 10.0], [34.0, 14.0]);
    user.until(|user| user.sees("is off the plan"));
    user.draw("Select", [33.0, 12.0], [29.0, 12.0]);
    user.draw("Group", [9.0, 5.0], [14.0, 11.0]);
    user.until(|user| user.sees("30 inside") && !user.sees("Problems"));
    user.press("Step");
    user.until(|user| user.sees("0.1 s"));
    user.draw("Fire", [11.0, 8.0], [11.0, 8.0]);
    user.press("Run");
    user.until(|user| user.editor.view.counts.immobilised > 0);
    let caught = user.editor.view.counts.immobilised;

    let path = folder.path().join("room.toml");
    user.press("Save");
    user.enter(path.to_str().unwrap());
    let mut saved = crowd_scenario::ScenarioFile::read(&path).unwrap().load().unwrap().simulation;
    saved.run_until(100.0).unwrap();
    assert_eq!(
        (saved.world().counts().immobilised, saved.world().counts().exited),
        (caught, 30 - caught)
    );

    let text = user.editor.document.text().to_owned();
    std::fs::write(folder.path().join("bad.dxf"), "0\nSECTION\nx").unwrap();
    user.press("Open…");
    user.enter("bad.dxf");
    user.until(|user| user.sees("bad.dxf:3"));
    assert_eq!(user.editor.document.text(), text);
}

#[test]
fn people_show_in_both_views_on_both_backends_and_an_avatar_walks() {
    let Some(mut user) = User::new() else { return };
    user.press("nothing");
    user.press("way to south");
    user.until(|user| user.sees("metres to go"));
    for backend in ["cpu", "gpu"] {
        user.press("cpu");
        user.press(backend);
        user.until(|user| user.editor.view.crowd.is_some());
        user.draw("Avatar", [12.0, 10.0], [12.0, 10.0]);
        user.until(|user| user.editor.view.avatar.is_some());
        let start = user.editor.view.avatar.unwrap();
        user.key(Key::ArrowUp, true);
        user.until(|user| user.editor.view.avatar.unwrap().y > start.y + 0.5);
        user.key(Key::ArrowUp, false);
        for view in ["3D", "Plan"] {
            user.press(view);
            user.until(|user| user.editor.view.time > 0.5 && user.walkers() > 300);
        }
        assert_eq!(matches!(user.editor.view.crowd, Some(Crowd::OnDevice(..))), backend == "gpu");
    }
}

#[test]
fn people_follow_the_avatar_and_closing_an_exit_does_not_restart() {
    let Some(mut user) = User::new() else { return };
    user.draw("Avatar", [20.0, 5.0], [20.0, 5.0]);
    user.press("people follow the avatar");
    let loads = user.editor.view.loads;
    user.press("east is open");
    user.until(|user| {
        let (Some(Crowd::Copied(rows)), Some(avatar)) =
            (&user.editor.view.crowd, user.editor.view.avatar)
        else {
            return false;
        };
        let stands_by = |row: &&[f32; 4]| {
            (row[0] - avatar.x).hypot(row[1] - avatar.y) < 2.5 && row[2].hypot(row[3]) < 0.3
        };
        user.editor.view.time > 5.0 && rows[..rows.len() / 2].iter().filter(stands_by).count() > 10
    });
    assert!(
        user.editor.view.loads == loads && user.editor.document.text().contains("open = false")
    );
}

#[test]
fn a_value_that_is_being_typed_is_saved_and_a_changed_file_is_asked_about() {
    let (Some(mut user), folder) = (User::new(), tempfile::tempdir().unwrap()) else { return };
    let path = folder.path().join("room.toml");
    let on_disk = || std::fs::read_to_string(&path).unwrap();
    user.start_typing(&path);
    user.frame(vec![Event::Text("1".into())]);
    user.save_with(vec![Event::Text("7".into())]);
    assert!(on_disk().contains("delay = 17"), "{}", on_disk());

    std::fs::write(&path, "# Theirs.").unwrap();
    user.save_with(Vec::new());
    user.press("Cancel");
    assert_eq!(on_disk(), "# Theirs.");
    user.press("Save");
    user.press("Overwrite it");
    assert!(on_disk().contains("delay = 17") && !user.is_kept_from_closing());
}

#[test]
fn closing_asks_about_a_typed_value_even_after_new() {
    let (Some(mut user), folder) = (User::new(), tempfile::tempdir().unwrap()) else { return };
    user.start_typing(&folder.path().join("room.toml"));
    assert!(!user.is_kept_from_closing());
    user.frame(vec![Event::Text("9".into())]);
    assert!(user.is_kept_from_closing());
    user.press("Go back");
    user.press("New");
    assert!(user.is_kept_from_closing());
    user.until(|user| user.sees("An earlier drawing is not saved"));
}
