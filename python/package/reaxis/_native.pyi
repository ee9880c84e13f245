from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, TypeAlias, final, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._registry import PathLike, RegistryLike

_Singles: TypeAlias = NDArray[np.float32]
_Doubles: TypeAlias = NDArray[np.float64]

__all__ = ["VERSION", "Convention", "Conversion", "Registry", "Scene", "check", "flags", "main", "run"]

VERSION: str

@final
class Convention:
    """What a framework's numbers mean, and how it writes them.

    `name` is a built-in name or a triple such as "RDF", with any modifiers: "opencv:w2c". `registry` has your own: a
    `Registry`, a TOML file or a folder of them. It prints as its name.
    """
    def __new__(cls, name: str | Convention, *, registry: RegistryLike = None) -> Convention: ...
    @property
    def name(self) -> str:
        """The name, without modifiers."""
    @property
    def description(self) -> str:
        """One line on what it is for."""
    @property
    def axes(self) -> str:
        """Where the camera's or body's x, y and z point, such as "RDF"."""
    @property
    def world(self) -> str:
        """Where the world's x, y and z point."""
    @property
    def handedness(self) -> str:
        """ "right" or "left"."""
    @property
    def pose(self) -> str:
        """ "c2w" or "w2c"."""
    @property
    def unit(self) -> str:
        """ "m", "cm" or "mm"."""
    @property
    def quaternion(self) -> str:
        """ "xyzw" or "wxyz"."""
    @property
    def vectors(self) -> str:
        """ "column", or "row" if its matrices are written transposed."""
    @property
    def euler(self) -> str | None:
        """Its Euler sequence, such as "intrinsic-zyx", if it has one."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Conversion:
    """Converts arrays from one convention to another.

    Arrays go in and come out as each convention writes them: in its pose direction, its quaternion order and its
    vector layout. They may have any leading shape. float32 stays float32, and all else becomes float64. The input is
    never changed.

    `keep_world` changes only the camera's axes. `object` is for things modelled in the world's own axes, such as
    meshes. `registry` has your own conventions.
    """

    __hash__: ClassVar[None]  # type: ignore[assignment]
    def __new__(
        cls,
        source: str | Convention,
        target: str | Convention,
        *,
        keep_world: bool = False,
        object: bool = False,
        registry: RegistryLike = None,
    ) -> Conversion: ...
    @property
    def source(self) -> Convention:
        """The convention of what goes in."""
    @property
    def target(self) -> Convention:
        """The convention of what comes out."""
    def inverse(self) -> Conversion:
        """The conversion back."""
    @overload
    def points(self, points: _Singles, *, local: bool = False) -> _Singles:
        """Converts points of the shape (..., 3): in the world, or with `local` in the camera's frame. NaN passes."""
    @overload
    def points(self, points: ArrayLike, *, local: bool = False) -> NDArray[Any]: ...
    @overload
    def directions(self, directions: _Singles, *, local: bool = False) -> _Singles:
        """Converts directions or normals of the shape (..., 3), which no unit scales."""
    @overload
    def directions(self, directions: ArrayLike, *, local: bool = False) -> NDArray[Any]: ...
    @overload
    def poses(self, poses: _Singles) -> _Singles:
        """Converts poses of the shape (..., 4, 4) or (..., 3, 4). With row vectors the short form is (..., 4, 3).

        Raises `InvalidPoseError`, with its index and the likely cause, for one that is no rigid motion.
        """
    @overload
    def poses(self, poses: ArrayLike) -> NDArray[Any]: ...
    @overload
    def rotations(self, rotations: _Singles) -> _Singles:
        """Converts the orientations of cameras or bodies, as matrices of the shape (..., 3, 3)."""
    @overload
    def rotations(self, rotations: ArrayLike) -> NDArray[Any]: ...
    @overload
    def quaternions(self, quaternions: _Singles) -> _Singles:
        """Converts orientations as quaternions of the shape (..., 4), each side in its own order."""
    @overload
    def quaternions(self, quaternions: ArrayLike) -> NDArray[Any]: ...
    @overload
    def euler(self, angles: _Singles, *, radians: bool = False) -> _Singles:
        """Converts orientations as Euler angles about x, y and z, of the shape (..., 3): degrees, unless `radians`."""
    @overload
    def euler(self, angles: ArrayLike, *, radians: bool = False) -> NDArray[Any]: ...
    @overload
    def rotvecs(self, rotvecs: _Singles) -> _Singles:
        """Converts orientations as rotation vectors of the shape (..., 3), in radians."""
    @overload
    def rotvecs(self, rotvecs: ArrayLike) -> NDArray[Any]: ...
    @overload
    def intrinsics(self, K: _Singles, size: ArrayLike) -> _Singles:
        """Converts camera matrices of the shape (..., 3, 3), for images whose `size` is (width, height)."""
    @overload
    def intrinsics(self, K: ArrayLike, size: ArrayLike) -> NDArray[Any]: ...
    def smpl(
        self,
        parameters: Mapping[str, Any],
        *,
        body_model: PathLike | Mapping[str, Any] | None = None,
        pelvis: ArrayLike | None = None,
    ) -> dict[str, Any]:
        """Converts a dictionary of SMPL, SMPL-H or SMPL-X parameters. `body_model` or `pelvis` makes that exact."""
    @property
    def point_matrix(self) -> _Doubles:
        """The 3×3 matrix for points in the world, unit included: `points @ point_matrix.T`."""
    @property
    def left(self) -> _Doubles:
        """The 4×4 matrix on the left of `formula`."""
    @property
    def right(self) -> _Doubles:
        """The 4×4 matrix on the right of `formula`."""
    @property
    def formula(self) -> str:
        """What `poses` computes from poses T of the shape (..., 4, 4), such as "left @ inv(T) @ right".

        It holds in PyTorch, JAX, CuPy and NumPy alike, with `inv` from their `linalg`. It checks nothing.
        """
    def explain(self) -> str:
        """What changes and what stays, in words."""
    def __eq__(self, other: object, /) -> bool: ...

@final
class Registry:
    def __new__(cls, paths: Sequence[str]) -> Registry: ...
    def get(self, name: str) -> Convention: ...
    def conventions(self) -> list[Convention]: ...
    def including(self, conventions: Sequence[Convention]) -> Registry: ...

@final
class Scene:
    def __new__(
        cls,
        convention: Convention,
        poses: _Doubles,
        is_world_to_camera: bool,
        names: Sequence[str],
        seconds: Sequence[float],
        lenses: Sequence[tuple[list[float], tuple[int, int], list[float]]],
        is_fisheye: bool,
        points: _Doubles,
        colors: NDArray[np.uint8],
    ) -> Scene: ...
    def __len__(self) -> int: ...
    def convention(self) -> Convention | None: ...
    def format(self) -> str | None: ...
    def notes(self) -> list[tuple[str, bool]]: ...
    def poses(self, world_to_camera: bool) -> _Doubles: ...
    def fx_fy_cx_cy(self) -> _Doubles | None: ...
    def sizes(self) -> _Doubles | None: ...
    def distortions(self) -> _Doubles | None: ...
    def seconds(self) -> _Doubles | None: ...
    def names(self) -> list[str] | None: ...
    def points(self) -> _Doubles: ...
    def colors(self) -> NDArray[np.uint8]: ...
    def joints(self) -> tuple[_Doubles, int]: ...
    def skeleton(self) -> tuple[list[str], list[int | None]] | None: ...
    def fit(self, reference: Scene, with_scale: bool) -> tuple[_Doubles, float, float, float]: ...

def run(
    arguments: Sequence[str], inputs: Mapping[str, Scene | bytes], registry: Registry, keeps_scene: bool
) -> tuple[str, list[tuple[str, bool]], Scene | None]: ...
def flags(command: str) -> list[tuple[str, bool, bool, str]]: ...
def main(arguments: Sequence[str]) -> int: ...
def check(
    kind: str, conversion: Conversion, function: Callable[[list[float]], list[float]]
) -> tuple[str, list[str]] | None: ...
