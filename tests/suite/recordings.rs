//! ROS recordings that are built here: tf look-ups, damaged chunks, folders and stamps.

use crate::support::*;

const TUM: &str = "--from ros --to ros --out-format tum";
const TF: &str = "tf2_msgs/msg/TFMessage";
const POSE: &str = "geometry_msgs/msg/PoseStamped";
const MAGIC: &[u8] = b"\x89MCAP0\r\n";
/// The magic bytes and the header record come before the first chunk.
const FIRST_CHUNK: usize = 29;

struct Message {
    topic: &'static str,
    kind: &'static str,
    payload: Vec<u8>,
}

/// A CDR message with one pose, which is `[x, y, yaw]`.
fn payload(prefix: &[u8], milliseconds: u64, frames: &[&str], [x, y, yaw]: [f64; 3]) -> Vec<u8> {
    let stamp = [milliseconds / 1000, milliseconds % 1000 * 1_000_000].map(|part| (part as u32).to_le_bytes());
    let mut body = [prefix, &stamp.concat()].concat();
    for frame in frames {
        body.resize(body.len().next_multiple_of(4), 0);
        body.extend(text(&format!("{frame}\0")));
    }
    body.resize(body.len().next_multiple_of(8), 0);
    body.extend([x, y, 0.0, 0.0, 0.0, (yaw / 2.0).sin(), (yaw / 2.0).cos()].map(f64::to_le_bytes).concat());
    [&[0, 1, 0, 0][..], &body].concat()
}

fn transform(topic: &'static str, milliseconds: u64, frames: [&str; 2], pose: [f64; 3]) -> Message {
    Message { topic, kind: TF, payload: payload(&1_u32.to_le_bytes(), milliseconds, &frames, pose) }
}

fn pose(milliseconds: u64, x: f64) -> Message {
    Message { topic: "/pose", kind: POSE, payload: payload(&[], milliseconds, &["map"], [x, 0.0, 0.0]) }
}

fn text(text: &str) -> Vec<u8> {
    [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat()
}

fn record(opcode: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[opcode][..], &(body.len() as u64).to_le_bytes(), &body].concat()
}

/// A chunk whose messages were received 0.1 s apart. A message without a payload only declares its topic.
fn chunk(messages: &[Message], compression: &str) -> Vec<u8> {
    let mut records = Vec::new();
    for (index, message) in messages.iter().enumerate() {
        let first = messages.iter().position(|other| other.topic == message.topic).unwrap();
        let id = (first as u16 + 1).to_le_bytes();
        if first == index {
            records.extend(record(3, &[&id, &text(message.kind), &text("ros2msg"), &text("")]));
            records.extend(record(4, &[&id, &id, &text(message.topic), &text("cdr"), &[0; 4]]));
        }
        if !message.payload.is_empty() {
            let time = (index as u64 * 100_000_000).to_le_bytes();
            records.extend(record(5, &[&id, &[0; 4], &time, &time, &message.payload]));
        }
    }
    let data = if compression.is_empty() { records.clone() } else { zstd::encode_all(&records[..], 0).unwrap() };
    let [length, stored] = [&records, &data].map(|bytes| (bytes.len() as u64).to_le_bytes());
    record(6, &[&[0; 16], &length, &crc32fast::hash(&records).to_le_bytes(), &text(compression), &stored, &data])
}

fn mcap_of_chunks(chunks: &[u8]) -> Vec<u8> {
    [MAGIC, &record(1, &[&text("ros2"), &text("")]), chunks, &record(15, &[&[0; 4]]), &record(2, &[&[0; 20]]), MAGIC]
        .concat()
}

fn mcap(messages: &[Message]) -> Vec<u8> {
    mcap_of_chunks(&chunk(messages, ""))
}

fn folder_with(messages: &[Message]) -> Folder {
    let folder = Folder::new();
    folder.write("run.mcap", mcap(messages));
    folder
}

/// One column of the TUM rows that a run has printed.
fn column(run: &Run, index: usize) -> Vec<f64> {
    numbers(&run.out).into_iter().skip(index).step_by(8).collect()
}

/// The base is at x = step² every 0.1 s for 2 s. The camera's link comes once a second, at an x that `camera` gives.
fn fast_base_and_slow_camera(camera: fn(u64) -> f64) -> Folder {
    let base =
        (0..=20).map(|step| transform("/tf", 10_000 + 100 * step, ["odom", "base"], [(step * step) as f64, 0., 0.]));
    let camera = (0..3).map(|step| transform("/tf", 10_000 + 1000 * step, ["base", "cam"], [camera(step), 0., 0.]));
    let folder = folder_with(&base.chain(camera).collect::<Vec<_>>());
    folder.write("times.txt", "10.3\n11.55\n13.0\n");
    folder
}

#[test]
fn a_link_that_only_repeats_itself_does_not_thin_out_the_path() {
    let folder = fast_base_and_slow_camera(|_| 0.5);
    let convert = |flags: &str| folder.ok(&format!("convert run.mcap --frames odom,cam --strict {TUM} {flags}"));
    assert_eq!(column(&convert(""), 1).len(), 21);
    assert_near(&column(&convert("--at times.txt"), 1), &[9.5, 241.0], 1e-9);
}

#[test]
fn stamps_that_are_passed_over_are_reported_and_can_be_looked_up() {
    let folder = fast_base_and_slow_camera(|step| step as f64);
    let convert = |flags: &str| folder.ok(&format!("convert run.mcap --frames odom,cam {TUM} {flags}"));
    assert_has(convert("").err, &["note: `odom` → `base` has 21 stamps", "only at the 3", "--at or --resample"]);
    assert_near(&column(&convert("--at times.txt --strict"), 1), &[9.3, 242.05], 1e-9);
    assert_near(&column(&convert("--resample 5 --strict"), 1), &[0.0, 25.5, 101.0, 226.5, 402.0], 1e-9);
    // New times belong to the frames, and not to the links.
    folder.write("half.txt", "0.5\n");
    assert_near(&column(&convert("--fps 1 --at half.txt"), 1), &[50.5], 1e-9);
}

#[test]
fn links_are_interpolated_before_they_are_multiplied() {
    // The camera is 1 m ahead of a base that turns by 2 rad, so it moves along an arc.
    let folder = folder_with(&[
        transform("/tf_static", 0, ["base", "cam"], [1., 0., 0.]),
        transform("/tf", 1000, ["odom", "base"], [0., 0., 0.]),
        transform("/tf", 2000, ["odom", "base"], [0., 0., 2.]),
    ]);
    folder.write("times.txt", "1.5\n");
    let at =
        |frames: &str| numbers(&folder.ok(&format!("convert run.mcap --frames {frames} --at times.txt {TUM}")).out);
    assert_near(&at("odom,cam"), &[1.5, 1_f64.cos(), 1_f64.sin(), 0., 0., 0., 0.5_f64.sin(), 0.5_f64.cos()], 1e-9);
    assert_near(&at("cam,base"), &[1.5, -1., 0., 0., 0., 0., 0., 1.], 1e-9);
}

#[test]
fn static_links_that_are_contradicted_draw_a_warning() {
    let convert = |topic, y| {
        let mut messages = vec![transform("/tf_static", 0, ["map", "odom"], [0.; 3])];
        for time in [1000, 2000] {
            messages.push(transform(topic, time, ["map", "odom"], [0., y, 0.]));
            messages.push(transform("/tf", time, ["odom", "base"], [time as f64, 0., 0.]));
        }
        let run = folder_with(&messages).ok(&format!("convert run.mcap --frames map,base {TUM}"));
        assert_eq!(column(&run, 2), [y, y]);
        run.err
    };
    assert_has(convert("/tf", 3.0), &["warning: `map` → `odom` is on both"]);
    assert_has(convert("/tf_static", 3.0), &["warning: the static link `map` → `odom` changes"]);
    assert!(!convert("/tf", 0.0).contains("warning") && !convert("/tf_static", 0.0).contains("warning"));
}

#[test]
fn each_sample_has_its_own_parent() {
    let convert = |parents: &[&str]| {
        let link =
            |(parent, step): (&&str, u64)| transform("/tf", 1000 * step, [parent, "base"], [step as f64, 0., 0.]);
        let mut messages: Vec<Message> = parents.iter().zip(1..).map(link).collect();
        messages.push(transform("/tf_static", 0, ["odom", "shelf"], [100., 0., 0.]));
        folder_with(&messages).ok(&format!("convert run.mcap --frames odom,base {TUM}"))
    };
    let run = convert(&["odom", "odom", "shelf", "dock"]);
    assert_eq!(column(&run, 1), [1., 2., 103.]);
    assert_has(&run.err, &["`dock`", "changes its parent", "1 of the 4 stamps"]);
    assert!(!run.err.contains("warning"));
    assert_has(convert(&["odom", "map", "odom", "map"]).err, &["warning", "two nodes"]);
}

#[test]
fn a_gap_in_an_upper_link_draws_a_warning() {
    let upper = [0, 1, 2, 3, 20].map(|step| transform("/tf", 1000 * step, ["map", "odom"], [0., step as f64, 0.]));
    let lower = (0..=20).map(|step| transform("/tf", 1000 * step, ["odom", "base"], [step as f64, 0., 0.]));
    let folder = folder_with(&lower.chain(upper).collect::<Vec<_>>());
    let convert = |flags: &str| folder.ok(&format!("convert run.mcap --frames map,base {TUM} {flags}"));
    assert_has(convert("").err, &["warning: 16 of the times fall in a gap of `map` → `odom`", "17.000 s"]);
    folder.write("early.txt", "1.5\n");
    convert("--at early.txt --strict");
    folder.write("late.txt", "9.5\n");
    assert_has(convert("--at late.txt").err, &["warning: 1 of the times fall in a gap"]);
}

#[test]
fn hints_about_topics_lead_to_poses() {
    let folder = folder_with(&[transform("/r1/tf", 1000, ["odom", "base"], [7., 0., 0.])]);
    folder.fails("convert run.mcap --frames odom,base", 1, &["--topic /r1/tf"]);
    assert_eq!(column(&folder.ok(&format!("convert run.mcap --frames odom,base --topic /r1/tf {TUM}")), 1), [7.]);

    let run = folder_with(&[Message { topic: "/pose", kind: POSE, payload: Vec::new() }])
        .run("convert run.mcap --topic /pose");
    assert!(run.err.contains("`/pose` has no messages") && !run.err.contains("choose one"), "{}", run.err);

    let folder = folder_with(&[pose(1000, 7.0)]);
    folder.fails("convert run.mcap --frames odom,base", 1, &["leave out --frames", "--topic /pose"]);
    assert_eq!(column(&folder.ok(&format!("convert run.mcap --topic /pose {TUM}")), 1), [7.]);
}

#[test]
fn no_flipped_bit_of_a_chunks_data_changes_a_pose_in_silence() {
    let poses = |bytes: &[u8]| {
        let scene = reaxis::Input::bytes("run.mcap", bytes).read().ok()?;
        Some(scene.frames().iter().map(|frame| (frame.seconds(), frame.camera_to_world().position().x)).collect())
    };
    for compression in ["", "zstd"] {
        let chunk = chunk(&[pose(1000, 1.0), pose(2000, 2.25)], compression);
        let (whole, recorded) = (mcap_of_chunks(&chunk), vec![(Some(1.0), 1.0), (Some(2.0), 2.25)]);
        assert_eq!(poses(&whole), Some(recorded.clone()));
        for index in FIRST_CHUNK + 49 + compression.len()..FIRST_CHUNK + chunk.len() {
            let mut damaged = whole.clone();
            damaged[index] ^= 1 << (index % 8);
            assert!(poses(&damaged).is_none_or(|found: Vec<_>| found == recorded), "{compression} {index}");
        }
    }
}

#[test]
fn a_damaged_chunk_is_named_and_what_precedes_it_can_be_read() {
    for (compression, offset, reason) in [("", 250, "damaged"), ("zstd", 53, "cannot be decompressed")] {
        let [first, mut second] = [1.0, 2.0].map(|x| chunk(&[pose(1000, x)], compression));
        let offset = offset.min(second.len() - 1);
        second[offset] ^= 1;
        let (start, bytes) = (FIRST_CHUNK + first.len(), mcap_of_chunks(&[first, second].concat()));
        let folder = Folder::new();
        folder.write("run.mcap", &bytes);
        folder.fails(
            "convert run.mcap",
            1,
            &[&format!("chunk at byte {start}"), reason, &format!("first {start} bytes")],
        );
        folder.write("only.mcap", [&bytes[..FIRST_CHUNK], &bytes[start..]].concat());
        assert!(!folder.run("convert only.mcap").err.contains("comes before"));
        folder.write("start.mcap", &bytes[..start]);
        assert_eq!(column(&folder.ok(&format!("convert start.mcap {TUM}")), 1), [1.0]);
    }
}

#[test]
fn files_are_one_recording_only_if_they_are_listed_or_numbered_from_zero() {
    let folder_of = |names: [&str; 2]| {
        let folder = Folder::new();
        for (name, step) in names.into_iter().zip(1..) {
            folder.write(&format!("bag/{name}.mcap"), mcap(&[pose(1000 * step, step as f64)]));
        }
        folder
    };
    for names in [["flight_20240301", "flight_20240302"], ["run_0", "run_2"], ["run_1", "run_2"]] {
        let (folder, first) = (folder_of(names), format!("{}.mcap", names[0]));
        folder.fails("convert bag", 2, &["2 recordings", &first]);
        assert_eq!(column(&folder.ok(&format!("convert bag/{first} {TUM}")), 1), [1.]);
    }
    let folder = folder_of(["run_0", "run_1"]);
    let convert = |input: &str| folder.ok(&format!("convert {input} {TUM}"));
    assert_has(convert("bag --strict").err, &["2 files as one recording"]);
    let list = |names: &str| {
        folder.write("bag/metadata.yaml", format!("rosbag2_bagfile_information:\n  relative_file_paths: [{names}]\n"));
    };
    list("run_0.mcap");
    assert_has(convert("bag").err, &["warning: metadata.yaml does not list `run_1.mcap`"]);
    list("run_0.mcap, run_1.mcap");
    assert_has(convert("bag/run_1.mcap").err, &["one of the 2 parts", "metadata.yaml"]);
    assert_eq!(column(&convert("bag/metadata.yaml --strict"), 1), [1., 2.]);
}

#[test]
fn messages_that_arrived_late_are_sorted_before_interpolating() {
    let convert = |seconds: &[u64]| {
        let folder =
            folder_with(&seconds.iter().map(|&time| pose(1000 * time, (time * time) as f64)).collect::<Vec<_>>());
        folder.write("times.txt", "2.5\n");
        folder.ok(&format!("convert run.mcap --at times.txt {TUM}"))
    };
    let run = convert(&[1, 3, 2]);
    assert_eq!(column(&run, 1), [6.5]);
    assert!(run.err.contains("sorted by their stamps") && !run.err.contains("warning"), "{}", run.err);
    assert_has(convert(&[21, 22, 23, 1, 2, 3]).err, &["warning", "clock restarted"]);
}

#[test]
fn a_first_stamp_of_zero_is_missing_unless_the_clock_starts_there() {
    let convert = |second| folder_with(&[pose(0, 0.0), pose(second, 1.0)]).ok(&format!("convert run.mcap {TUM}")).err;
    assert_has(convert(1_700_000_000_000), &["warning: some headers have no stamp"]);
    assert!(!convert(100).contains("warning"));
}

/// A `nav_msgs/Path` whose poses are a second apart, at these values of x.
fn path(xs: &[f64]) -> Message {
    let mut body = [&[0; 8][..], &text("map\0"), &(xs.len() as u32).to_le_bytes()].concat();
    for (second, &x) in (1_u32..).zip(xs) {
        body.extend([&second.to_le_bytes()[..], &[0; 4], &text("\0")].concat());
        body.resize(body.len().next_multiple_of(8), 0);
        body.extend([x, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0].map(f64::to_le_bytes).concat());
    }
    Message { topic: "/path", kind: "nav_msgs/msg/Path", payload: [&[0, 1, 0, 0][..], &body].concat() }
}

#[test]
fn the_last_path_is_read_unless_a_topic_has_single_poses() {
    let run = folder_with(&[path(&[1.0]), path(&[1.5, 2.0])]).ok(&format!("convert run.mcap {TUM} --strict"));
    assert_eq!((column(&run, 0), column(&run, 1)), (vec![1.0, 2.0], vec![1.5, 2.0]));

    let folder = folder_with(&[path(&[1.0, 2.0]), pose(1000, 7.0), path(&[3.0])]);
    assert_eq!(column(&folder.ok(&format!("convert run.mcap {TUM}")), 1), [7.0]);
    let run = folder.ok(&format!("convert run.mcap --topic /path {TUM}"));
    assert_eq!(column(&run, 1), [3.0]);
    assert_has(run.err, &["warning", "an earlier one is longer"]);

    folder_with(&[path(&[])]).fails("convert run.mcap", 1, &["`/path`", "no poses"]);
    let mut cut = path(&[1.0, 2.0]);
    cut.payload.truncate(120);
    folder_with(&[cut]).fails("convert run.mcap", 1, &["the last message", "too short"]);
}
