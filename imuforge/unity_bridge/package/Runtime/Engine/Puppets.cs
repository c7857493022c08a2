using System;
using System.Collections.Generic;
using Imuforge.Core;
using UnityEngine;

namespace Imuforge
{
    /// <summary>
    /// The user's objects that a player moves. It remembers how each stood before it was first moved, since a restarted
    /// stream finds them in mid-stride.
    /// </summary>
    internal sealed class Puppets
    {
        readonly Dictionary<Transform, Quaternion> restRotations = new Dictionary<Transform, Quaternion>();
        Animator character;
        Figure figure;

        /// <summary>The bones of the character that was last retargeted.</summary>
        public Dictionary<string, Transform> Bones { get; private set; }

        /// <summary>Null, with a warning that says why, if the character cannot play this stage.</summary>
        public Retargeter Retarget(Stage stage, Animator animator, Transform space)
        {
            try
            {
                if (animator != character)
                {
                    Dictionary<string, Transform> bones = AvatarBones.Of(animator);
                    figure = AvatarBones.AtRest(animator, bones, space);
                    Bones = bones;
                    character = animator;
                }
                var retargeter = new Retargeter(stage, figure);
                if (space.IsChildOf(animator.transform)) animator.applyRootMotion = false; // it would move the world
                return retargeter;
            }
            catch (ArgumentException error)
            {
                Debug.LogWarning("imuforge: the avatar cannot follow: " + error.Message, animator);
                return null;
            }
        }

        /// <summary>How a transform lay in space when it was first asked for.</summary>
        public Quaternion RestRotation(Transform target, Transform space)
        {
            if (!restRotations.ContainsKey(target))
                restRotations[target] = Quaternion.Inverse(space.rotation) * target.rotation;
            return restRotations[target];
        }
    }
}
