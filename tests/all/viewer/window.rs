//! The real program, with a virtual display and without one.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use sinew::Profile;
use sinew::ragdoll::Gains;
use sinew::scene::load_model;
use tempfile::TempDir;

/// The longest wait for any one answer, on a busy machine with no GPU.
const PATIENCE: Duration = Duration::from_secs(90);

fn sinew(folder: &TempDir, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sinew"));
    command.current_dir(folder).args(line.split_whitespace()).env_remove("DISPLAY");
    command
}

#[test]
fn with_no_display_the_scene_runs_headless_and_says_why() {
    let folder = TempDir::new().unwrap();
    let output = sinew(&folder, "").output().unwrap();
    let notes = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && notes.contains("no display"), "{notes}");
    assert!(String::from_utf8_lossy(&output.stdout).contains("rotation error"));
}

#[test]
fn with_no_graphics_adapter_a_screenshot_is_refused_without_a_panic() {
    let folder = TempDir::new().unwrap();
    let mut command = sinew(&folder, "view --screenshot hits.png");
    // Linux has no Metal.
    let output = command.env("WGPU_BACKEND", "metal").output().unwrap();
    let notes = String::from_utf8_lossy(&output.stderr);
    assert!(notes.contains("no usable graphics adapter") && !notes.contains("panicked"), "{notes}");
    assert_eq!(output.status.code(), Some(2));
}

/// A child process that ends with the test, however that ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

struct Window {
    messages: Receiver<String>,
    display: String,
    _viewer: Running,
    _server: Running,
}

impl Window {
    fn open(mut viewer: Command) -> Self {
        let mut server = Command::new("Xvfb");
        server.args("-displayfd 1 -screen 0 1040x440x24 -nolisten tcp -noreset".split(' '));
        let mut server = Running(server.stdout(Stdio::piped()).spawn().expect("Xvfb is installed"));
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let display = format!(":{number}");
        viewer.env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", "1").stderr(Stdio::piped());
        let mut viewer = Running(viewer.spawn().unwrap());
        let (sender, messages) = channel();
        let lines = BufReader::new(viewer.0.stderr.take().unwrap()).lines().map_while(Result::ok);
        std::thread::spawn(move || lines.into_iter().try_for_each(|line| sender.send(line)));
        let window = Self { messages, display, _viewer: viewer, _server: server };
        window.expect("Playing");
        window.xdotool("search --sync --name Sinew windowfocus --sync");
        window
    }

    fn xdotool(&self, line: &str) {
        let mut xdotool = Command::new("xdotool");
        xdotool.env("DISPLAY", &self.display).args(line.split(' '));
        assert!(xdotool.status().expect("xdotool is installed").success(), "xdotool {line}");
    }

    /// Waits for a message that has `text` in it.
    fn expect(&self, text: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let line =
                self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            let line = line.unwrap_or_else(|_| panic!("the viewer never said \"{text}\""));
            println!("{line}");
            if line.contains(text) {
                return line;
            }
        }
    }

    /// Does `line`, and waits for the frame that has seen it. No test then depends on the frame rate.
    fn work(&self, line: &str) {
        self.xdotool(&format!("{line} key f"));
        self.expect("Framed");
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and a Vulkan driver"]
fn the_window_takes_a_click_a_drag_a_slider_a_save_and_a_reload() {
    let folder = TempDir::new().unwrap();
    let window = Window::open(sinew(&folder, "view mannequin --size 1040x440 --verbose"));
    let (chest, frequency_slider) = ("mousemove 362 190", "mousemove 940 230");

    window.work(chest);
    window.work("mousedown 1");
    window.work("mousemove_relative 20 0");
    (0..8).for_each(|_| window.work("mousemove_relative 12 0"));
    std::thread::sleep(Duration::from_millis(500));
    window.xdotool("mouseup 1");
    let pulled = window.expect("Pulled");
    let metres: f32 = pulled.rsplit(' ').nth(1).unwrap().parse().unwrap();
    assert!(metres > 0.1, "{pulled}");

    window.xdotool("key r");
    window.expect("Playing");
    window.work(chest);
    window.xdotool("click 1");
    window.expect("Hit ");

    window.work(frequency_slider);
    window.work("mousedown 1");
    window.work("mouseup 1");
    window.xdotool("key ctrl+s");
    window.expect("Saved mannequin.ragdoll.ron");
    let (file, model) =
        (folder.path().join("mannequin.ragdoll.ron"), load_model("mannequin").unwrap());
    let frequency = || Profile::load(&file, &model).unwrap().gains.frequency;
    assert!(frequency() > 2.0 * Gains::default().frequency, "{}", frequency());

    std::fs::write(&file, "(gains: (frequency: 0.75))").unwrap();
    window.expect("Reloaded mannequin.ragdoll.ron");
    std::fs::write(&file, "(gains: (frequncy: 3))").unwrap();
    window.expect("frequncy");
    window.xdotool("key ctrl+s");
    window.expect("Saved");
    assert_eq!(frequency(), 0.75, "the last good profile was kept");
}
