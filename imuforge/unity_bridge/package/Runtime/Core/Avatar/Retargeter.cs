using System;
using System.Collections.Generic;
using System.Linq;

namespace Imuforge.Core
{
    /// <summary>
    /// Puts the motion of a stage's first person on a skeleton with any proportions, rest pose and bone axes. Each bone
    /// turns in the world as far as the person's has turned from rest. All is in Unity's axes.
    /// </summary>
    internal sealed class Retargeter
    {
        /// <summary>The avatar's legs over the person's. Scale the motion by this, and the feet do not slide.</summary>
        public readonly double Scale;

        /// <summary>The bodies that the avatar stands in for.</summary>
        public readonly HashSet<int> Replaced = new HashSet<int>();

        /// <summary>The world rotation of each of the avatar's bones, as of the last Update.</summary>
        public readonly Dictionary<string, Quat> Rotations = new Dictionary<string, Quat>();

        sealed class Link { public string Bone; public int Body; public Quat Offset; }

        readonly Figure person, avatar;
        readonly Dictionary<string, int> bodies = new Dictionary<string, int>();
        readonly List<Link> links = new List<Link>();
        readonly string[][] legs = Both(HumanBones.Leg);
        readonly Vec3 lift, hipsFromMiddle;

        /// <summary>Throws ArgumentException, with the cause, unless the stage holds a person.</summary>
        public Retargeter(Stage stage, Figure avatar)
        {
            this.avatar = avatar;
            FindPerson(stage);
            person = new Figure(
                bodies.ToDictionary(bone => bone.Key, bone => Handedness.Swap(stage.Bodies[bone.Value].Rest.Value)),
                "the motion");
            Scale = avatar.LegM / person.LegM;
            double ankleM = avatar.Middle("Foot").Y;
            bool standsOnOrigin = ankleM >= 0 && ankleM < 0.4 * avatar.LegM;
            lift = new Vec3(0, standsOnOrigin ? ankleM - Scale * person.Middle("Foot").Y : 0, 0);
            hipsFromMiddle = avatar.Rest["Hips"].Rotation.Inverse
                * (avatar.Rest["Hips"].Position - avatar.Middle("UpperLeg"));
            Dictionary<string, Quat> straightened = Straightened();
            foreach (string bone in HumanBones.All.Where(avatar.Rest.ContainsKey))
            {
                string source = SourceOf(bone);
                Quat posed = straightened.TryGetValue(bone, out Quat turn) ? turn : Quat.Identity;
                Quat offset = person.Rest[source].Rotation.Inverse * posed * avatar.Rest[bone].Rotation;
                links.Add(new Link { Bone = bone, Body = bodies[source], Offset = offset });
            }
        }

        public Vec3 HipsPosition { get; private set; }

        /// <summary>Takes the world poses of the stage's bodies, with positions already multiplied by Scale.</summary>
        public void Update(RigidPose[] poses)
        {
            foreach (Link link in links) Rotations[link.Bone] = poses[link.Body].Rotation * link.Offset;
            Vec3 middle = (poses[bodies["LeftUpperLeg"]].Position + poses[bodies["RightUpperLeg"]].Position) * 0.5;
            HipsPosition = middle + lift + Rotations["Hips"] * hipsFromMiddle;
            foreach (string[] leg in legs) BendToReach(poses, leg[0], leg[1], leg[2]);
        }

        static string[][] Both(string[] limb) =>
            Array.ConvertAll(HumanBones.Sides, side => Array.ConvertAll(limb, part => side + part));

        void FindPerson(Stage stage)
        {
            int hips = Array.FindIndex(stage.Bodies, body => body.Bone == "Hips" && body.Rest != null);
            if (hips < 0) throw new ArgumentException("the motion holds no person; run imuforge stream with --person");
            ILookup<string, int> children = Enumerable.Range(0, stage.Bodies.Length)
                .Where(i => stage.Bodies[i].Parent != null).ToLookup(i => stage.Bodies[i].Parent);
            for (var waiting = new Queue<int>(new[] { hips }); waiting.Count > 0;)
            {
                int index = waiting.Dequeue();
                Body body = stage.Bodies[index];
                if (body.Role == "body") Replaced.Add(index);
                if (body.Rest != null && !bodies.ContainsKey(body.Bone)) bodies[body.Bone] = index;
                foreach (int child in children[body.Name]) waiting.Enqueue(child);
            }
        }

        /// <summary>The top of the spine follows the person's top, however many parts each has.</summary>
        string SourceOf(string bone)
        {
            if (bone == HumanBones.Spine.LastOrDefault(avatar.Rest.ContainsKey)) bone = HumanBones.Spine.Last();
            return bodies.ContainsKey(bone) ? bone : HumanBones.Above(bone, bodies.Keys);
        }

        /// <summary>
        /// The turns that lay the avatar's limbs along the person's at rest, as from an A-pose to a T-pose. A hand goes
        /// with its forearm, and a foot stays flat on the ground.
        /// </summary>
        Dictionary<string, Quat> Straightened()
        {
            var turns = new Dictionary<string, Quat>();
            foreach (string[] limb in Both(HumanBones.Arm).Concat(legs))
            {
                if (!limb.All(avatar.Rest.ContainsKey) || !limb.All(bodies.ContainsKey)) continue;
                Quat turn = Quat.Identity;
                for (int i = 0; i < 2; i++)
                {
                    Vec3 own = turn * avatar.Reach(limb[i], limb[i + 1]);
                    turns[limb[i]] = turn = Quat.Between(own, person.Reach(limb[i], limb[i + 1])) * turn;
                }
                if (!legs.Contains(limb)) turns[limb[2]] = turn;
            }
            return turns;
        }

        /// <summary>
        /// With a longer thigh and a shorter shank, the person's angles would miss the ground. So the knee is bent, in
        /// the person's plane, until the ankle lies from the hip as the person's does.
        /// </summary>
        void BendToReach(RigidPose[] poses, string thigh, string shank, string foot)
        {
            Vec3 hip = poses[bodies[thigh]].Position, reach = poses[bodies[foot]].Position - hip;
            Vec3 along = reach.Unit, knee = poses[bodies[shank]].Position - hip;
            Vec3 aside = knee - along * Vec3.Dot(knee, along);
            double a = avatar.Reach(thigh, shank).Length, b = avatar.Reach(shank, foot).Length;
            double c = Math.Max(Math.Min(reach.Length, a + b), Math.Abs(a - b) + 1e-9);
            double down = (a * a - b * b + c * c) / (2 * c);
            // A knee that is nearly straight has no plane of its own, and is taken to point ahead.
            Vec3 ahead = poses[bodies[thigh]].Rotation * (person.Rest[thigh].Rotation.Inverse * new Vec3(0, 0, 1));
            aside += (ahead - along * Vec3.Dot(ahead, along)) * (0.002 * a);
            Vec3 bent = along * down + aside.Unit * Math.Sqrt(Math.Max(a * a - down * down, 0));
            Aim(thigh, shank, bent);
            Aim(shank, foot, along * c - bent);
        }

        void Aim(string bone, string child, Vec3 way)
        {
            Vec3 now = Rotations[bone] * (avatar.Rest[bone].Rotation.Inverse * avatar.Reach(bone, child));
            Rotations[bone] = Quat.Between(now, way) * Rotations[bone];
        }
    }
}
