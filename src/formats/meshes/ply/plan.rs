//! What a conversion does to the numbers of one kind of element.

use nalgebra::{Matrix3, Point3, Quaternion, Vector3};

use super::{harmonics, header::Element};
use crate::{
    Error, QuaternionOrder, Result, SignedPermutation,
    convert::conversion::{Quantity, Step, VectorKind},
    geometry::rotation::quaternion_of,
};

/// Steps, and the order of a splat's quaternion before and after.
#[derive(Clone, Copy)]
pub(crate) struct Change<'a> {
    pub steps: &'a [Step],
    pub orders: [QuaternionOrder; 2],
}

impl Change<'_> {
    pub const NONE: Change<'static> = Change { steps: &[], orders: [QuaternionOrder::Wxyz; 2] };

    pub fn turn(&self) -> Matrix3<f64> {
        self.steps.iter().fold(Matrix3::identity(), |turn, step| step.turn() * turn)
    }

    pub fn mirrors(&self) -> bool {
        self.turn().determinant() < 0.0
    }
}

pub(super) struct Plan<'a> {
    steps: &'a [Step],
    /// The properties that are read and written. All others are copied as they stand.
    pub touched: Vec<usize>,
    /// For each list that a mirror reverses, how many items belong to one corner.
    pub reversed: Vec<(usize, usize)>,
    position: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    splat: Option<Splat>,
}

struct Splat {
    /// The places of w, x, y and z, before and after.
    quaternion: [[usize; 4]; 2],
    scales: Vec<usize>,
    log_scale: f64,
    turn: SplatTurn,
    /// Each channel's coefficients.
    colors: Vec<Vec<usize>>,
    color_map: Vec<(usize, usize, f64)>,
}

enum SplatTurn {
    /// W·R·Wᵀ, with the scales changing places too. It is exact.
    Relabel(SignedPermutation),
    /// ±W·R, whichever is a rotation. An ellipsoid cannot tell them apart.
    Multiply(Quaternion<f64>),
}

impl<'a> Plan<'a> {
    pub fn new(element: &Element, change: Change<'a>) -> Result<Self> {
        let position = element.find_all(["x", "y", "z"]);
        let normal = element.find_all(["nx", "ny", "nz"]).or(element.find_all(["normal_x", "normal_y", "normal_z"]));
        let splat = Splat::new(element, change)?;
        let mut touched: Vec<usize> = [position, normal].into_iter().flatten().flatten().collect();
        touched.extend(
            splat
                .iter()
                .flat_map(|splat| splat.quaternion[0].iter().chain(&splat.scales).chain(splat.colors.iter().flatten())),
        );
        let corner_items = |(index, property): (usize, &super::header::Property)| match property.name.as_str() {
            "vertex_indices" | "vertex_index" => Some((index, 1)),
            "texcoord" => Some((index, 2)),
            _ => None,
        };
        let is_mirrored_face = element.name == "face" && change.mirrors();
        let reversed = element
            .properties
            .iter()
            .enumerate()
            .filter(|(_, property)| is_mirrored_face && property.list.is_some())
            .filter_map(corner_items)
            .collect();
        Ok(Self { steps: change.steps, touched, reversed, position, normal, splat })
    }

    /// Converts one record's numbers, which stand in the order of the element's properties.
    #[inline]
    pub fn apply(&self, values: &mut [f64]) {
        const NORMAL: VectorKind = VectorKind { local: false, quantity: Quantity::Direction };
        if let Some(places) = self.position {
            update(values, places, |p| self.steps.iter().fold(Point3::from(p), |p, step| step.point(p)).coords);
        }
        if let Some(places) = self.normal {
            update(values, places, |normal| self.steps.iter().fold(normal, |normal, step| step.vector(NORMAL, normal)));
        }
        if let Some(splat) = &self.splat {
            splat.apply(values);
        }
    }
}

fn numbered(element: &Element, stem: &str) -> Vec<usize> {
    (0..).map_while(|index| element.find(&format!("{stem}_{index}"))).collect()
}

/// The places of the properties that a conversion keeps true.
pub(super) fn understood(element: &Element) -> Vec<usize> {
    let Ok(plan) = Plan::new(element, Change::NONE) else { return Vec::new() };
    [plan.touched, if plan.splat.is_some() { numbered(element, "f_rest") } else { Vec::new() }].concat()
}

#[inline]
fn update(values: &mut [f64], places: [usize; 3], change: impl FnOnce(Vector3<f64>) -> Vector3<f64>) {
    let changed = change(places.map(|place| values[place]).into());
    (0..3).for_each(|axis| values[places[axis]] = changed[axis]);
}

impl Splat {
    fn new(element: &Element, change: Change<'_>) -> Result<Option<Self>> {
        let Some([a, b, c, d]) = element.find_all(["rot_0", "rot_1", "rot_2", "rot_3"]) else { return Ok(None) };

        let (scales, rest, turn) = (numbered(element, "scale"), numbered(element, "f_rest"), change.turn());
        let turns = turn != Matrix3::identity();
        if turns && !matches!(rest.len(), 0 | 9 | 24 | 45) {
            return Err(Error::data(format!(
                "the splats have {} `f_rest` values, expected 0, 9, 24 or 45: spherical harmonics up to degree 3",
                rest.len()
            )));
        }
        let permutation =
            change.steps.iter().try_fold(SignedPermutation::IDENTITY, |all, step| Some(all.then(step.permutation()?)));
        Ok(Some(Self {
            quaternion: change
                .orders
                .map(|order| if order == QuaternionOrder::Wxyz { [a, b, c, d] } else { [d, a, b, c] }),
            log_scale: change.steps.iter().map(|step| step.scale().ln()).sum(),
            turn: match permutation.filter(|_| scales.len() == 3 || !turns) {
                Some(permutation) => SplatTurn::Relabel(permutation),
                None => SplatTurn::Multiply(quaternion_of(&(turn * turn.determinant().signum()))),
            },
            scales,
            colors: if turns { rest.chunks((rest.len() / 3).max(1)).map(Vec::from).collect() } else { Vec::new() },
            color_map: harmonics::turned(&turn).into_iter().filter(|&(new, ..)| new < rest.len() / 3).collect(),
        }))
    }

    #[inline]
    fn apply(&self, values: &mut [f64]) {
        let [w, x, y, z] = self.quaternion[0].map(|place| values[place]);
        let q = match self.turn {
            SplatTurn::Relabel(permutation) => {
                if let [a, b, c] = self.scales[..] {
                    update(values, [a, b, c], |scales| Vector3::from_fn(|axis, _| scales[permutation.row(axis).0]));
                }
                permutation.quaternion(Quaternion::new(w, x, y, z))
            }
            SplatTurn::Multiply(turn) => turn * Quaternion::new(w, x, y, z),
        };
        self.quaternion[1].into_iter().zip([q.w, q.i, q.j, q.k]).for_each(|(place, number)| values[place] = number);
        self.scales.iter().for_each(|&place| values[place] += self.log_scale);
        for channel in &self.colors {
            let mut turned = [0.0; 15];
            self.color_map.iter().for_each(|&(new, old, weight)| turned[new] += weight * values[channel[old]]);
            channel.iter().zip(turned).for_each(|(&place, number)| values[place] = number);
        }
    }
}
