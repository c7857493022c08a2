using System.Collections.Generic;
using System.Linq;

namespace Imuforge.Core
{
    /// <summary>The bones of Unity's Humanoid, less face and fingers, by their names in HumanBodyBones.</summary>
    internal static class HumanBones
    {
        public static readonly string[] Sides = { "Left", "Right" }, Spine = { "Spine", "Chest", "UpperChest" };
        public static readonly string[] Leg = { "UpperLeg", "LowerLeg", "Foot" };
        public static readonly string[] Arm = { "UpperArm", "LowerArm", "Hand" };

        static readonly string[][] Chains = new[] { new[] { "Hips", "Spine", "Chest", "UpperChest", "Neck", "Head" } }
            .Concat(Sides.Select(side => Chain("Hips", side, Leg.Append("Toes"))))
            .Concat(Sides.Select(side => Chain("UpperChest", side, Arm.Prepend("Shoulder")))).ToArray();

        /// <summary>Parents first.</summary>
        public static readonly string[] All = Chains.SelectMany(chain => chain).Distinct().ToArray();

        /// <summary>The least that can be retargeted.</summary>
        public static readonly string[] Needed =
            Sides.SelectMany(side => Chain("Hips", side, Leg)).Distinct().ToArray();

        /// <summary>The closest bone above this one that a skeleton has, or null.</summary>
        public static string Above(string bone, ICollection<string> present)
        {
            string[] chain = Chains.FirstOrDefault(each => each.Skip(1).Contains(bone));
            string parent = chain?.TakeWhile(each => each != bone).Last();
            return parent == null || present.Contains(parent) ? parent : Above(parent, present);
        }

        static string[] Chain(string root, string side, IEnumerable<string> parts) =>
            parts.Select(part => side + part).Prepend(root).ToArray();
    }
}
