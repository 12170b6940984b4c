"""What ROS's standard messages mean. Their frames are told by names (REP 103 and 105), and then by the attitude."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from shipgen.generator.common.formulas import yaw_of
from shipgen.logs.formats.meanings import sheets_of, table
from shipgen.logs.formats.sheet import Sheet
from shipgen.logs.formats.topics import Topic

# Where each kind holds its pose and its twist, the preferred first.
KINDS = {
    "nav_msgs/msg/Odometry": ("pose.pose.", "twist.twist."),
    "geometry_msgs/msg/PoseStamped": ("pose.", None),
    "geometry_msgs/msg/PoseWithCovarianceStamped": ("pose.pose.", None),
    "sensor_msgs/msg/NavSatFix": (None, None),
    "sensor_msgs/msg/Imu": ("", None),
    "geometry_msgs/msg/TwistStamped": (None, "twist."),
    "geometry_msgs/msg/TwistWithCovarianceStamped": (None, "twist.twist."),
    "geometry_msgs/msg/Pose": ("", None),
    "geometry_msgs/msg/Pose2D": (None, None),
}
_ROWS = """
{kind} | x y         | {pose}position.y {pose}position.x  | m        | not _ned and _pose
{kind} | x y         | {pose}position.x {pose}position.y  | m        | _ned and _pose
{kind} | x y         | y x                                | m        | not _ned
{kind} | x y         | x y                                | m        | _ned
{kind} | psi         | _yaw                               | rad east | not _ned and _pose
{kind} | psi         | _yaw                               | rad      | _ned and _pose
{kind} | lat lon     | latitude longitude                 | deg      | column("status.status") >= 0 and latitude
{kind} | x_dot y_dot | {twist}linear.y {twist}linear.x    | m/s      | _earth and not _down and _twist
{kind} | x_dot y_dot | {twist}linear.x {twist}linear.y    | m/s      | _earth and _down and _twist
{kind} | u v         | {twist}linear.x -{twist}linear.y   | m/s      | _body and not _down and _twist
{kind} | u v         | {twist}linear.x {twist}linear.y    | m/s      | _body and _down and _twist
{kind} | r           | -{rate}                            | rad/s    | not _down and _twist
{kind} | r           | {rate}                             | rad/s    | _down and _twist
"""
MEANINGS = [
    row
    for kind, (pose, twist) in KINDS.items()
    for row in table(
        _ROWS.format(kind=kind, pose=pose, twist=twist, rate=f"{twist or ''}angular{'_velocity' * (not twist)}.z")
    )
]
_COMMAND = re.compile(
    r"cmd|command|set_?point|goal|desired|reference|target|waypoint|initial_?pose|(^|[/_])(ref|des|sp|home)($|[/_\d])"
)
_DOWN = re.compile(r"(^|[/_])(ned|frd)($|[/_])")
_EARTH = re.compile(r"(^|[/_])(map|odom|world|earth|utm|enu)($|[/_])|(^|/)(local_)?ned$")
_BODY = re.compile(r"base|body|frd|flu")


class Frames(NamedTuple):
    parent: str
    child: str


def ros_sheets(path: Path, topics: dict[Topic, Frames], notes: list[str]) -> list[Sheet]:
    for topic, frames in topics.items():
        if _COMMAND.search(topic.name.lower()):
            topic.side = None
        elif topic.kind in KINDS:
            _mark(topic, frames, notes)
    sheets = sheets_of(path, list(topics), MEANINGS, notes, filled=False)
    for sheet in sheets:  # of two of a kind, such as MAVROS's odometries, the fuller counts
        sheet.rank = 7 * sheet.rank + 6 - len(sheet.standard)
    return sheets


def _mark(topic: Topic, frames: Frames, notes: list[str]) -> None:
    """Adds the yaw, and the flags that the table asks for."""
    name, kind, fields, (parent, child) = topic.name.lower(), topic.kind.split("/")[-1], topic.fields, frames
    x, y, z, w = (fields.get(f"{KINDS[topic.kind][0]}orientation.{axis}", 0 * topic.t) for axis in "xyzw")
    valid = (x * x + y * y + z * z + w * w > 0.25) & (fields.get("orientation_covariance[0]", 0) != -1)
    fields["_yaw"] = fields.get("theta", np.where(valid, yaw_of(x, y, z, w), np.nan))
    # A ship floats upright, so the attitude shows whether the body's z points against the earth frame's.
    flipped = bool(valid.any() and np.median((w * w + z * z - x * x - y * y)[valid]) < 0)
    ned = down = bool(_DOWN.search(parent or name * kind.startswith("Pose")))
    # MAVROS and GNSS drivers label east and north velocities with the frame of the hull or the antenna.
    earth = "body" not in name and bool(_EARTH.search(parent) or re.search(r"velocity_local|gps|gnss|fix", name))
    body = not earth and bool("body" in name or _BODY.search(parent))
    if kind == "Odometry":
        earth = bool(child) and child == parent and not _BODY.search(child)
        body, down = not earth, ned if earth else bool(_DOWN.search(child)) or ned != flipped
    elif kind == "Imu":
        ned, down = ned and not flipped, ned or flipped
    elif kind in ("Pose", "Pose2D"):
        notes.append(f"{topic.name} names no frame, and is taken as {'north-east-down' if ned else 'east-north-up'}")
    flags = {"_ned": ned, "_down": down, "_earth": earth, "_body": body}
    fields |= {flag: np.full(len(topic.t), float(value)) for flag, value in flags.items()}
    spin = "angular_velocity_covariance[0]" if kind == "Imu" else "twist.covariance[0]"
    for flag, covariance in (("_pose", "pose.covariance[0]"), ("_twist", spin)):
        fields[flag] = 1.0 * (fields.get(covariance, 0 * topic.t) != -1)  # -1 marks what is not given
