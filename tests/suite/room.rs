//! A ray tracer for a room with tiled walls and a few balls. Its world and its cameras have OpenCV's axes.

use reaxis::nalgebra::{Isometry3, Point3, Vector3};

/// Across the image, in degrees.
pub const FIELD_OF_VIEW: f64 = 65.0;

const HALF_SIZE: [f64; 3] = [3.5, 1.6, 5.0];
/// The centre and the radius of each ball.
const BALLS: [([f64; 3], f64); 3] = [([-0.9, 1.0, 2.6], 0.6), ([0.9, 0.7, 3.4], 0.9), ([0.1, 1.25, 1.7], 0.35)];

/// Camera-to-world poses that move and rotate about every axis, at an uneven pace.
pub fn walk(count: u32) -> Vec<Isometry3<f64>> {
    let pose = |step: f64| {
        let position = Vector3::new(
            -1.0 + 0.22 * step + 0.1 * (2.1 * step).sin(),
            0.2 * (1.3 * step).cos(),
            0.3 * (0.9 * step).sin() - 0.6,
        );
        let angles = Vector3::new(
            0.06 * (1.7 * step).sin() - 0.12,
            0.25 - 0.05 * step + 0.05 * (2.6 * step).cos(),
            0.06 * (1.1 * step).sin(),
        );
        Isometry3::new(position, angles)
    };
    (0..count).map(f64::from).map(pose).collect()
}

/// A number from 0 to 1 for each cube of a grid.
fn noise(point: &Point3<f64>, cube_side: f64) -> f64 {
    let mut hash = 0_u64;
    for coordinate in point.iter() {
        hash = (hash ^ (coordinate / cube_side + 1000.37) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hash ^= hash >> 29;
    }
    (hash % 1000) as f64 / 1000.0
}

fn brightness(origin: &Point3<f64>, ray: &Vector3<f64>) -> f64 {
    let to_wall = |axis: usize| (HALF_SIZE[axis].copysign(ray[axis]) - origin[axis]) / ray[axis];
    let wall = (0..3).min_by(|&a, &b| to_wall(a).total_cmp(&to_wall(b))).unwrap_or(0);
    let (mut distance, mut light) = (to_wall(wall), [0.75, 0.55, 0.9][wall]);
    for (center, radius) in BALLS {
        let offset = Point3::from(center) - origin;
        let along = offset.dot(ray);
        let hit = along - (radius * radius - offset.norm_squared() + along * along).sqrt();
        if hit > 0.0 && hit < distance {
            (distance, light) = (hit, 0.7 - 0.4 * (ray.y * hit - offset.y) / radius);
        }
    }
    let point = origin + ray * distance;
    light * (0.2 + 0.4 * noise(&point, 0.43) + 0.4 * noise(&point, 0.17))
}

/// The grey pixels that a camera sees, each the mean of two rays.
pub fn render(camera_to_world: &Isometry3<f64>, [width, height]: [u32; 2]) -> Vec<u8> {
    let focal = f64::from(width) / 2.0 / (FIELD_OF_VIEW / 2.0).to_radians().tan();
    let (origin, rotation) = (camera_to_world * Point3::origin(), camera_to_world.rotation.to_rotation_matrix());
    let pixel = |index: u32| {
        let (x, y) =
            (f64::from(index % width) - f64::from(width) / 2.0, f64::from(index / width) - f64::from(height) / 2.0);
        let sample =
            |within: f64| brightness(&origin, &(rotation * Vector3::new(x + within, y + within, focal).normalize()));
        (127.0 * (sample(0.25) + sample(0.75))) as u8
    };
    (0..width * height).map(pixel).collect()
}

pub fn png([width, height]: [u32; 2], pixels: &[u8]) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    png::Encoder::new(&mut bytes, width, height).write_header()?.write_image_data(pixels)?;
    Ok(bytes)
}
