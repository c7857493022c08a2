using System;
using System.Collections.Generic;
using System.Linq;
using Imuforge.Core;
using UnityEngine;

namespace Imuforge
{
    /// <summary>Finds a character's humanoid bones, and how they lie at rest.</summary>
    internal static class AvatarBones
    {
        /// <summary>
        /// Through its Avatar. A character with none, such as an imported .glb, must name them as HumanBodyBones does.
        /// </summary>
        public static Dictionary<string, Transform> Of(Animator animator)
        {
            if (!animator.hasTransformHierarchy)
                throw new ArgumentException($"{animator.name} hides its bones; turn off Optimize Game Objects");
            Transform[] children = animator.GetComponentsInChildren<Transform>(true);
            var bones = new Dictionary<string, Transform>();
            foreach (string bone in HumanBones.All)
            {
                Transform found = IsHumanoid(animator)
                    ? animator.GetBoneTransform((HumanBodyBones)Enum.Parse(typeof(HumanBodyBones), bone))
                    : children.FirstOrDefault(child => child.name == bone);
                if (found != null) bones[bone] = found;
            }
            return bones;
        }

        /// <summary>GetBoneTransform throws for any other.</summary>
        public static bool IsHumanoid(Animator animator) =>
            animator.avatar != null && animator.avatar.isValid && animator.avatar.isHuman;

        /// <summary>
        /// In the character's own axes and the lengths of space. It is the pose that the Avatar was configured in,
        /// whatever is playing; where that is not stored, it is the pose that the bones have now.
        /// </summary>
        public static Figure AtRest(Animator animator, Dictionary<string, Transform> bones, Transform space)
        {
            Transform root = animator.transform;
            Transform[] joints = root.GetComponentsInChildren<Transform>(true)
                .Where(joint => joint != root && bones.Values.Any(bone => bone.IsChildOf(joint))).ToArray();
            RigidPose[] before = Array.ConvertAll(joints, joint => joint.localPosition.With(joint.localRotation));
            SkeletonBone[] stored = IsHumanoid(animator) ? animator.avatar.humanDescription.skeleton : null;
            foreach (Transform joint in joints)
                foreach (SkeletonBone bone in (stored ?? new SkeletonBone[0]).Where(b => b.name == joint.name).Take(1))
                    joint.PlaceAt(bone.position.With(bone.rotation));
            Quaternion back = Quaternion.Inverse(root.rotation);
            Dictionary<string, RigidPose> rest = bones.ToDictionary(bone => bone.Key, bone =>
                (back * (space.rotation * space.InverseTransformVector(bone.Value.position - root.position)))
                    .With(back * bone.Value.rotation));
            for (int i = 0; i < joints.Length; i++) joints[i].PlaceAt(before[i]);
            return new Figure(rest, animator.name);
        }
    }
}
