use reaxis::{
    Axes, Direction, Handedness, SignedPermutation,
    nalgebra::{Matrix3, Point3, UnitQuaternion, Vector3},
};

use crate::support::*;

#[test]
fn all_48_parse_print_and_complete() {
    let all: std::collections::BTreeSet<Axes> = Axes::all().collect();
    assert_eq!(all.len(), 48);
    for axes in all {
        assert_eq!(axes.to_string().to_lowercase().parse::<Axes>().unwrap(), axes);
        assert_eq!(axes.handedness() == Handedness::Right, basis(axes).determinant() > 0.0);
        for missing in 0..3 {
            let mut two = axes.directions().map(Some);
            two[missing] = None;
            assert_eq!(Axes::complete(two, axes.handedness()).unwrap(), axes);
        }
        assert_eq!(basis(axes) * axes.unit_vector(Direction::Up), Vector3::z());
    }
    assert_eq!("NED".parse::<Axes>().unwrap().to_string(), "FRD");
}

#[test]
fn bad_triples_are_refused() {
    for text in ["", "RD", "RDFF", "RLU", "UUF", "XYZ", "ééé"] {
        assert!(text.parse::<Axes>().is_err(), "{text}");
    }
}

#[test]
fn every_pair_matches_its_change_of_basis() {
    let p = Point3::new(1.5, -2.25, 3.125);
    let q = UnitQuaternion::from_euler_angles(0.3, -0.7, 1.9);
    let x = q.to_rotation_matrix().into_inner();
    for (from, to) in Axes::all().flat_map(|from| Axes::all().map(move |to| (from, to))) {
        let (map, r) = (SignedPermutation::between(from, to), basis(to).transpose() * basis(from));
        assert_eq!(map.to_matrix::<f64>(), r);
        assert_eq!(f64::from(map.determinant()), r.determinant());
        assert_eq!(map.inverse().to_matrix::<f64>(), r.transpose());
        assert_eq!(map.point(p), r * p);
        assert_eq!(map.point(p.cast::<f32>()), (r * p).cast());
        assert_eq!(map.conjugate(&x), r * x * r.transpose());
        assert_eq!(map.axial_vector(p.coords.cross(&Vector3::y())), (r * p.coords).cross(&(r * Vector3::y())));
        let turned: Matrix3<f64> = UnitQuaternion::new_unchecked(map.quaternion(*q)).to_rotation_matrix().into_inner();
        assert_near(turned.as_slice(), (r * x * r.transpose()).as_slice(), 1e-15);

        let (mut points, mut vectors, mut matrices) = ([p; 3], [p.coords.cast::<f32>(); 3], [x; 2]);
        map.points_in_place(&mut points);
        map.vectors_in_place(&mut vectors);
        map.conjugate_in_place(&mut matrices);
        assert_eq!((points, vectors, matrices), ([r * p; 3], [(r * p.coords).cast(); 3], [r * x * r.transpose(); 2]));

        for third in Axes::all() {
            assert_eq!(map.then(SignedPermutation::between(to, third)), SignedPermutation::between(from, third));
        }
    }
}

#[test]
fn a_nan_stays_in_its_coordinate() {
    let map = SignedPermutation::between("RUB".parse().unwrap(), "FRD".parse().unwrap());
    let mut points = [Point3::new(f64::NAN, f64::INFINITY, 3.0)];
    let single = map.point(points[0]);
    map.points_in_place(&mut points);
    for p in [single, points[0]] {
        assert!(p.x == -3.0 && p.y.is_nan() && p.z == f64::NEG_INFINITY);
    }
}
