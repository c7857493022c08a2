using System;
using System.Collections.Generic;
using System.Linq;
using Imuforge.Core;
using UnityEngine;

namespace Imuforge
{
    /// <summary>One of your own transforms, and the body that moves it.</summary>
    [Serializable]
    public sealed class Binding
    {
        [Tooltip("The body's name. Leave it empty for the first body.")]
        public string body = "";

        public Transform target;

        [Tooltip("Turn the target, but leave it where it is.")]
        public bool rotationOnly;

        [Tooltip("Euler angles from the body's axes to those of your model.")]
        public Vector3 rotationOffset;
    }

    /// <summary>Moves the user's own transforms, matched to bodies by name.</summary>
    internal sealed class RigView : IView
    {
        /// <summary>A rest pose faces x, and a model faces z.</summary>
        static readonly Quat FacingZ = Handedness.UnityEuler(0, -90, 0);

        readonly Show show;
        readonly Transform space;
        readonly Binding[] driven;
        readonly int[] bodies;
        readonly Quaternion[] fromRest;

        /// <summary>With rests, each target turns from its own rest pose as its body turns from its.</summary>
        public RigView(Show show, Frame first, Transform space, Binding[] driven, Puppets rests)
        {
            this.show = show;
            this.space = space;
            this.driven = driven;
            bodies = Array.ConvertAll(driven, binding => IndexOf(show.Stage, binding));
            fromRest = driven.Select((binding, i) => rests == null
                ? Quat.Identity.ToQuaternion()
                : RestOf(first, bodies[i]).Inverse.ToQuaternion() * rests.RestRotation(binding.target, space))
                .ToArray();
        }

        /// <summary>The bindings and the rig's transforms that name a body. Warns of other bindings.</summary>
        public static Binding[] Match(Stage stage, Transform rig, IEnumerable<Binding> bindings, Transform player)
        {
            List<Binding> chosen = bindings.Where(binding => binding.target != null).ToList();
            foreach (Binding binding in chosen.Where(binding => IndexOf(stage, binding) < 0))
            {
                string names = string.Join(", ", stage.Bodies.Select(body => body.Name));
                Debug.LogWarning($"imuforge: no body is named '{binding.body}'; choose from: {names}", player);
            }
            Transform[] children = rig != null ? rig.GetComponentsInChildren<Transform>(true) : new Transform[0];
            IEnumerable<Binding> matched = children
                .Where(child => child.name != "" && chosen.All(binding => binding.target != child))
                .Select(child => new Binding { body = child.name, target = child });
            // Parents go first, because moving a parent moves its children.
            return chosen.Concat(matched).Where(binding => IndexOf(stage, binding) >= 0)
                .OrderBy(binding => binding.target.Depth()).ToArray();
        }

        public void Refresh()
        {
            for (int i = 0; i < driven.Length; i++)
            {
                Binding binding = driven[i];
                if (binding.target == null) continue;
                RigidPose pose = show.Poses[bodies[i]];
                Quaternion offset = Quaternion.Euler(binding.rotationOffset) * fromRest[i];
                binding.target.rotation = space.rotation * pose.Rotation.ToQuaternion() * offset;
                if (!binding.rotationOnly) binding.target.position = space.TransformPoint(pose.Position.ToVector3());
            }
        }

        /// <summary>A body with no rest pose rests as it starts.</summary>
        static Quat RestOf(Frame first, int body) => first.Stage.Bodies[body].Rest is RigidPose rest
            ? FacingZ * Handedness.Swap(rest.Rotation)
            : Handedness.Swap(first.Poses[body].Rotation);

        static int IndexOf(Stage stage, Binding binding) =>
            string.IsNullOrEmpty(binding.body) ? 0 : stage.IndexOf(binding.body);
    }
}
