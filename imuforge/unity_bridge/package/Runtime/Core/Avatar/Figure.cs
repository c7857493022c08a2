using System;
using System.Collections.Generic;
using System.Linq;

namespace Imuforge.Core
{
    /// <summary>A skeleton at rest, in Unity's axes, by the names of its humanoid bones.</summary>
    internal sealed class Figure
    {
        static readonly Vec3[] Axes = { new Vec3(1, 0, 0), new Vec3(0, 1, 0), new Vec3(0, 0, 1) };

        public readonly Dictionary<string, RigidPose> Rest;

        /// <summary>However the bones are given, Rest has them upright and facing +z.</summary>
        public Figure(Dictionary<string, RigidPose> given, string what)
        {
            string[] missing = HumanBones.Needed.Where(bone => !given.ContainsKey(bone)).ToArray();
            if (missing.Length > 0) throw new ArgumentException($"{what} has no bone for {string.Join(", ", missing)}");
            Rest = given;
            Vec3 rising = Middle("UpperLeg") - Middle("Foot"), right = Reach("LeftUpperLeg", "RightUpperLeg");
            Vec3 up = Axes.Concat(Axes.Select(axis => axis * -1)).OrderBy(axis => Vec3.Dot(axis, rising)).Last();
            right -= up * Vec3.Dot(up, right);
            bool hasLegs = HumanBones.Sides.All(side => ThighM(side) > 1e-6 && ShankM(side) > 1e-6);
            if (!hasLegs || !(right.Length > 1e-6)) throw new ArgumentException($"the legs of {what} have no size");
            Quat upright = Quat.Between(up, Axes[1]);
            Vec3 across = upright * right;
            Quat turn = Handedness.UnityEuler(0, Math.Atan2(across.Z, across.X) * 180 / Math.PI, 0) * upright;
            Rest = given.ToDictionary(
                bone => bone.Key, bone => new RigidPose(turn * bone.Value.Position, turn * bone.Value.Rotation));
        }

        public double LegM => HumanBones.Sides.Average(side => ThighM(side) + ShankM(side));

        public double ThighM(string side) => Reach(side + "UpperLeg", side + "LowerLeg").Length;

        public double ShankM(string side) => Reach(side + "LowerLeg", side + "Foot").Length;

        public Vec3 Reach(string from, string to) => Rest[to].Position - Rest[from].Position;

        public Vec3 Middle(string part) => (Rest["Left" + part].Position + Rest["Right" + part].Position) * 0.5;
    }
}
