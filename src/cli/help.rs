//! The help of `reaxis convert`: a short one for `-h`, and for `--help` every flag, grouped by task and with examples.

use clap::{Arg, Command};

/// What `-h` shows, each with a line that is short enough for it.
const SHORT_HELP: [(&str, &str); 11] = [
    ("input", "The file or folder to convert; `-` is standard input"),
    ("from", "The input's convention, from `reaxis list`"),
    ("to", "The output's convention"),
    ("keep_world", "Change only the camera's axes, not the world's"),
    ("point", "Convert this point in place of a file"),
    ("in_format", "The input's format, from `reaxis formats`"),
    ("out_format", "The output's format, if its name does not say"),
    ("output", "The file or folder to write"),
    ("names", "The images' folder, or a list or pattern of names"),
    ("image_size", "The images' width and height in pixels"),
    ("level", "Rotate the world so that it is upright"),
];

/// The headings of `--help`. Under each are its flags, with the value of an example for those that need one.
const GROUPS: [(&str, &[(&str, &str)]); 8] = [
    (
        "Choosing the conventions",
        &[("from", "opencv:w2c"), ("to", "unity"), ("keep_world", ""), ("object", ""), ("local", "")],
    ),
    (
        "Reading the input",
        &[
            ("in_format", "tartanair"),
            ("columns", "timestamp_ms,tx,ty,tz,qw,qx,qy,qz,_"),
            ("radians", ""),
            ("skip_lines", ""),
            ("skip_invalid", ""),
            ("array", "extrinsics"),
            ("camera", "cam0"),
            ("model", "0"),
            ("topic", "/odom"),
            ("tf_frames", "map,base_link"),
        ],
    ),
    ("Writing the output", &[("output", ""), ("out_format", "colmap"), ("force", ""), ("bounds", "0.5,20")]),
    ("Naming the images", &[("names", "frame_%05d.png"), ("pair", "next"), ("drop", "0007.jpg")]),
    (
        "Describing the lens, if the input has none",
        &[
            ("image_size", "1920x1080"),
            ("intrinsics", "1450,1450,959.5,539.5"),
            ("fov", ""),
            ("fov_y", ""),
            ("focal_mm", ""),
            ("sensor_mm", ""),
            ("distortion", "-0.2,0.05,0,0"),
            ("fisheye", ""),
            ("resize", "4032x3024"),
        ],
    ),
    (
        "Changing the poses, in the order in which these apply",
        &[
            ("sort", "name"),
            ("fps", "30"),
            ("times", "times.txt"),
            ("at", "images"),
            ("resample", "81"),
            ("calibration", "camchain.yaml"),
            ("mount", "1.5,0,1.2,-0.5,0.5,-0.5,0.5"),
            ("mount_convention", "waymo-camera"),
            ("apply", "dataparser_transforms.json"),
            ("undo", "dataparser_transforms.json"),
            ("origin", "47.25,11.4,712"),
            ("level", ""),
            ("align_to", "truth.tum"),
            ("no_scale", ""),
            ("rebase", ""),
            ("scale", "0.001"),
        ],
    ),
    ("Converting a SMPL body", &[("body_model", ""), ("pelvis", "0,-0.22,0.03")]),
    (
        "Converting a single value in place of a file",
        &[
            ("point", "1,2,3"),
            ("direction", ""),
            ("quat", "0,0,0.6,0.8"),
            ("euler", "10,20,30"),
            ("rotvec", ""),
            ("matrix", "0,-1,0,1,0,0,0,0,1"),
            ("heading", "90"),
            ("translation", ""),
            ("kind", "euler"),
        ],
    ),
];

/// The command with only the commonest flags in its short help, and under no headings.
pub fn shortened(command: Command) -> Command {
    command.mut_args(|arg| match SHORT_HELP.iter().find(|(id, _)| arg.get_id() == id) {
        Some((_, help)) => arg.help(help).help_heading(None),
        None => arg.hide_short_help(true),
    })
}

/// The command with its flags in the order of [`GROUPS`].
pub fn grouped(mut command: Command) -> Command {
    let flags = GROUPS.iter().flat_map(|(heading, flags)| flags.iter().map(move |flag| (*heading, flag)));
    for (order, (heading, (id, example))) in flags.enumerate() {
        // This also moves the flag to the end, which is what puts the headings in order.
        command = command.mut_arg(id, |arg| with_example(arg, example).help_heading(heading).display_order(order));
    }
    command
}

fn with_example(arg: Arg, value: &str) -> Arg {
    let (Some(help), Some(flag), false) = (arg.get_long_help().or(arg.get_help()), arg.get_long(), value.is_empty())
    else {
        return arg;
    };
    let help = format!("{help}\nExample: --{flag} {value}");
    arg.long_help(help)
}
