using System.Collections.Generic;
using System.Linq;
using Imuforge.Core;
using UnityEngine;

namespace Imuforge
{
    /// <summary>Poses a character as the person on show. Call it after the Animator has run.</summary>
    internal sealed class AvatarView : IView
    {
        readonly Show show;
        readonly Transform space;
        readonly Retargeter retargeter;
        readonly KeyValuePair<string, Transform>[] bones;

        public AvatarView(Show show, Transform space, Retargeter retargeter, Dictionary<string, Transform> bones)
        {
            this.show = show;
            this.space = space;
            this.retargeter = retargeter;
            this.bones = bones.OrderBy(bone => bone.Value.Depth()).ToArray();
        }

        public void Refresh()
        {
            retargeter.Update(show.Poses);
            foreach (KeyValuePair<string, Transform> bone in bones)
            {
                if (bone.Value == null) continue;
                bone.Value.rotation = space.rotation * retargeter.Rotations[bone.Key].ToQuaternion();
                if (bone.Key == "Hips") bone.Value.position = space.TransformPoint(retargeter.HipsPosition.ToVector3());
            }
        }
    }
}
