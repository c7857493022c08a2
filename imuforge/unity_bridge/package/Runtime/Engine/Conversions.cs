using Imuforge.Core;
using UnityEngine;

namespace Imuforge
{
    /// <summary>The same numbers in Unity's types. To change axes as well, call Handedness.Swap first.</summary>
    public static class Conversions
    {
        public static Vector3 ToVector3(this Vec3 v) => new Vector3((float)v.X, (float)v.Y, (float)v.Z);

        public static Quaternion ToQuaternion(this Quat q) =>
            new Quaternion((float)q.X, (float)q.Y, (float)q.Z, (float)q.W);

        internal static RigidPose With(this Vector3 position, Quaternion rotation) => new RigidPose(
            new Vec3(position.x, position.y, position.z), new Quat(rotation.w, rotation.x, rotation.y, rotation.z));

        internal static int Depth(this Transform transform) =>
            transform.parent == null ? 0 : 1 + transform.parent.Depth();

        internal static Color ToColor(this Vec3 rgb) => new Color((float)rgb.X, (float)rgb.Y, (float)rgb.Z);

        internal static void PlaceAt(this Transform transform, RigidPose pose)
        {
            transform.localPosition = pose.Position.ToVector3();
            transform.localRotation = pose.Rotation.ToQuaternion();
        }
    }
}
