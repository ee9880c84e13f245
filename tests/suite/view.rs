use std::process::Command;

use serde_json::{Value, json};

use crate::{scenes, support::*};

fn data(html: &str) -> Value {
    let (_, rest) = html.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn one_motion_in_two_conventions_overlays_exactly() {
    let folder = scenes::model(scenes::PINHOLE);
    folder.ok("convert in --to unreal -o unreal.tum");
    let page = data(&folder.ok("view in unreal.tum --from unreal --to blender").out);
    let poses =
        |track: usize| numbers(&page["tracks"][track]["poses"][1]["numbers"].to_string().replace(['[', ']'], ""));
    // Camera 9 is 4 to the right of camera 7 and 4 ahead, and its back points right.
    assert_near(&poses(0), &[4.0, 0.0, -4.0, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0], 1e-6);
    assert_near(&poses(1), &poses(0), 1e-6);
    assert_eq!(page["tracks"][1]["axes"], json!([[0.0, 0.0, -1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]));
    assert_eq!(page["labels"], json!(["x (right)", "y (forward)", "z (up)"]));
    folder.fails("view unreal.tum -o page.html", 2, &["--from"]);
    folder.fails("view unreal.tum --from unreal -o unreal.tum", 2, &["overwrite the input"]);
}

#[test]
fn a_skeleton_stands_up_on_the_page_and_its_bones_are_found_again_from_its_joints() {
    let folder = Folder::new();
    folder.ok(&format!("convert {ROOT}/examples/wave.bvh --from z-up --to y-up -o joints.npy"));
    let page = data(&folder.ok(&format!("view {ROOT}/examples/wave.bvh joints.npy --from z-up --from y-up")).out);
    for track in page["tracks"].as_array().unwrap() {
        // The head is 0.65 m above the hips, which are the page's centre.
        assert_near(&floats::<3>(&track["figures"][2]["joints"][2]), &[0.0, 0.65, 0.8], 1e-6);
        let bones = track["bones"].as_array().unwrap();
        assert_eq!(bones.len(), 10);
        assert!(
            [json!([1, 2]), json!([5, 6]), json!([7, 8]), json!([9, 10])].iter().all(|limb| bones.contains(limb)),
            "{bones:?}"
        );
    }
}

#[test]
#[ignore = "needs Chromium, and Node.js with playwright-core"]
fn the_page_works_in_a_browser() {
    let name = "</script><img src=x onerror=\"document.title='run'\">";
    let row = |i: u32| {
        format!(
            "{},{},{},{},0,0,0,1\n",
            if i == 0 { name.replace('"', "&quot;") } else { i.to_string() },
            (f64::from(i) / 3e3).sin(),
            f64::from(i) / 1e5,
            (f64::from(i) / 3e3).cos()
        )
    };
    let folder = scenes::model(scenes::PINHOLE);
    folder.write("long.csv", format!("name,x,y,z,qx,qy,qz,qw\n{}", (0..100_000).map(row).collect::<String>()));
    folder.ok("trajectory orbit_left --angle 90 -o orbit.json");
    let command = format!("view long.csv orbit.json {ROOT}/examples/wave.bvh in --from opengl -o page.html");
    assert_has(folder.ok(&command).err, &["4000 of 100000 poses"]);

    let run: Run = Command::new("node")
        .arg(format!("{ROOT}/tests/peers/browse.js"))
        .arg(folder.path("page.html"))
        .output()
        .unwrap()
        .into();
    let seen: Value = serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{}", run.err));
    assert_eq!(
        [&seen["errors"], &seen["requests"], &seen["title"], &seen["images"]],
        [&json!([]), &json!([]), &json!("reaxis view"), &json!(0)]
    );
    assert_has(
        seen["text"].as_str().unwrap(),
        &["</script><img src=x", "thinned to 4000 of 100000 poses", "orbit.json"],
    );
    assert_has(seen["textAtEnd"].as_str().unwrap(), &["#99999", "#80", "frame 2"]);
    assert_eq!((&seen["distinctPictures"], &seen["axisColors"]), (&json!(5), &json!([true, true, true])));
}
