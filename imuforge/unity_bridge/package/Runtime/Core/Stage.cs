using System;

namespace Imuforge.Core
{
    /// <summary>A solid fixed in its body. SizeM is its full extent; a capsule or a cylinder lies along z.</summary>
    public sealed class Shape
    {
        public string Kind = "box";
        public Vec3 SizeM = new Vec3(1, 1, 1);
        public RigidPose Pose = new RigidPose(new Vec3(), Quat.Identity);
        public Vec3[] VerticesM = new Vec3[0];

        /// <summary>Three vertices a face, anticlockwise seen from outside.</summary>
        public int[] Faces = new int[0];
    }

    public sealed class Body
    {
        public string Name = "";

        /// <summary>"estimate", "truth" or "body".</summary>
        public string Role = "body";

        public Vec3 ColorRgb;
        public bool Trail;
        public Shape[] Shapes = new Shape[0];

        /// <summary>The body that this link hangs from, or null. Its poses are in the world all the same.</summary>
        public string Parent;

        /// <summary>Its world pose when its figure stands in a T-pose on the origin, facing x.</summary>
        public RigidPose? Rest;

        /// <summary>Its name in HumanBodyBones, such as "LeftUpperLeg", or "".</summary>
        public string Bone = "";

        /// <summary>No sensor measured it.</summary>
        public bool Inferred;
    }

    /// <summary>The part of a scene that does not change with time, in imuforge's axes.</summary>
    public sealed class Stage
    {
        public string Title = "";
        public double GroundM;
        public Body[] Bodies = new Body[0];
        public string[] SignalNames = new string[0];

        /// <summary>The index of a body, or -1.</summary>
        public int IndexOf(string name) => Array.FindIndex(Bodies, body => body.Name == name);
    }

    /// <summary>One instant, in imuforge's axes and in the order of its stage.</summary>
    public sealed class Frame
    {
        public Stage Stage;
        public double TimeS;
        public RigidPose[] Poses;
        public string[] States;
        public double[] Signals;

        /// <summary>Changes whenever a stream's motion starts again.</summary>
        public uint Lap;

        /// <summary>In a stream: the frame's number, and the publisher's clock when it was sent.</summary>
        public ulong Sequence;
        public double SentUnixS;
    }
}
