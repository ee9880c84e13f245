//! Renders photos of a small room, and writes their cameras with a mistake in them, to try `reaxis verify` on:
//!
//! ```sh
//! cargo run --release --example render_photos demo
//! reaxis verify demo/transforms.json --report report.html
//! ```

#[path = "../tests/suite/room.rs"]
mod room;

use std::{error::Error, fs, path::PathBuf};

use reaxis::{CameraToWorld, FileConversion, Frame, Input, Intrinsics, Output, Scene};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).map_or_else(|| std::env::temp_dir().join("reaxis-demo"), PathBuf::from);
    fs::create_dir_all(folder.join("images"))?;
    let size = [640, 480];
    let mut frames = Vec::new();
    for (index, pose) in room::walk(8).iter().enumerate() {
        let name = format!("images/{index}.png");
        fs::write(folder.join(&name), room::png(size, &room::render(pose, size))?)?;
        frames.push(Frame::new(CameraToWorld::from(*pose)).with_name(&name));
    }
    // The poses are in OpenCV's axes, and calling them Nerfstudio's is the mistake.
    let lens = Intrinsics::from_fov_x_degrees(size, room::FIELD_OF_VIEW)?;
    let scene = Scene::new("nerfstudio".parse()?, frames).with_intrinsics([lens])?;
    FileConversion::new(Input::scene(scene), Output::path(folder.join("transforms.json"))).run()?;
    println!("wrote {}", folder.display());
    Ok(())
}
