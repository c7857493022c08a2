using System;
using System.Collections.Generic;
using System.Linq;
using static Imuforge.Core.Chunks;

namespace Imuforge.Core
{
    internal enum MessageKind { Stage = 1, Frame = 2, Alive = 3, End = 4 }

    internal struct MessageHeader
    {
        public int Version;
        public MessageKind Kind;
        public ulong Session, Sequence;
        public double SentUnixS;
    }

    /// <summary>Decodes version 1 of the wire protocol. What breaks it throws InvalidDataException.</summary>
    internal static class Protocol
    {
        public const int Version = 1, MaxMessageBytes = 32 << 20, MaxBodies = 4096;
        const int HeaderBytes = 32, MaxShapes = 8192, MaxSignals = 1024;

        static readonly string[] Roles = { "estimate", "truth", "body" };
        static readonly string[] ShapeKinds = { "box", "ellipsoid", "capsule", "cylinder", "mesh" };

        public static MessageHeader DecodeHeader(byte[] message)
        {
            bool fits = message.Length >= HeaderBytes && message.Length <= MaxMessageBytes;
            Require(fits && BitConverter.ToUInt32(message, 0) == Code("IMUF"), "not an imuforge message");
            return new MessageHeader
            {
                Version = BitConverter.ToUInt16(message, 4),
                Kind = (MessageKind)BitConverter.ToUInt16(message, 6),
                Session = BitConverter.ToUInt64(message, 8),
                Sequence = BitConverter.ToUInt64(message, 16),
                SentUnixS = BitConverter.ToDouble(message, 24),
            };
        }

        public static Stage DecodeStage(byte[] message)
        {
            var chunks = new Chunks(message, HeaderBytes, message.Length);
            List<Chunks> bodies = chunks.Nested("body");
            List<List<Chunks>> shapes = bodies.ConvertAll(body => body.Nested("shap"));
            List<string> signalNames = chunks.Texts("sign");
            Require(bodies.Count > 0 && bodies.Count <= MaxBodies, "no bodies, or too many");
            Require(shapes.Sum(own => own.Count) <= MaxShapes, "too many shapes");
            Require(signalNames.Count <= MaxSignals, "too many signals");
            var stage = new Stage
            {
                Title = chunks.Text("titl"),
                GroundM = chunks.Numbers("grnd", 1, Number.F64, 0)[0],
                SignalNames = signalNames.ToArray(),
                Bodies = bodies.Zip(shapes, DecodeBody).ToArray(),
            };
            Require(stage.Bodies.Select(body => body.Name).Distinct().Count() == bodies.Count, "a name is repeated");
            RequireTrees(stage.Bodies);
            return stage;
        }

        public static Frame DecodeFrame(byte[] message, MessageHeader header, Stage stage)
        {
            var chunks = new Chunks(message, HeaderBytes, message.Length);
            int count = stage.Bodies.Length;
            string[] states = chunks.Has("stat")
                ? chunks.Text("stat").Split(new[] { '\0' }, count + 1)
                : Enumerable.Repeat("", count).ToArray();
            Require(states.Length == count, "a frame needs a state for each body, or none");
            return new Frame
            {
                Stage = stage,
                TimeS = chunks.Numbers("time", 1, Number.F64)[0],
                Poses = DecodePoses(chunks.Numbers("pose", 7 * count, Number.F64)),
                States = states,
                Signals = chunks.Numbers("vals", stage.SignalNames.Length, Number.F64),
                Lap = (uint)chunks.Numbers("lap ", 1, Number.U32, 0)[0],
                Sequence = header.Sequence,
                SentUnixS = header.SentUnixS,
            };
        }

        static void RequireTrees(Body[] bodies)
        {
            Dictionary<string, string> parents = bodies.ToDictionary(body => body.Name, body => body.Parent);
            var rooted = new HashSet<string>();
            foreach (Body body in bodies)
            {
                var line = new HashSet<string>();
                for (string name = body.Name; name != null && !rooted.Contains(name); name = parents[name])
                    Require(parents.ContainsKey(name) && line.Add(name), "a parent is missing, or its own ancestor");
                rooted.UnionWith(line);
            }
        }

        static Body DecodeBody(Chunks chunks, List<Chunks> shapes)
        {
            string role = chunks.Text("role");
            Vec3 color = Vectors(chunks.Numbers("colr", 3, Number.F64, 0.5, 0.5, 0.5))[0];
            return new Body
            {
                Name = chunks.Text("name"),
                Role = Roles.Contains(role) ? role : "body",
                ColorRgb = Vec3.Max(new Vec3(), Vec3.Min(color, new Vec3(1, 1, 1))),
                Trail = chunks.Numbers("tral", 1, Number.U8, 0)[0] != 0,
                Shapes = shapes.Select(DecodeShape).ToArray(),
                Parent = chunks.Has("prnt") ? chunks.Text("prnt") : null,
                Rest = chunks.Has("rest") ? DecodePoses(chunks.Numbers("rest", 7, Number.F64))[0] : (RigidPose?)null,
                Bone = chunks.Text("bone"),
                Inferred = chunks.Numbers("infr", 1, Number.U8, 0)[0] != 0,
            };
        }

        static Shape DecodeShape(Chunks chunks)
        {
            string kind = chunks.Text("kind");
            var shape = new Shape
            {
                Kind = ShapeKinds.Contains(kind) ? kind : "box",
                SizeM = Vectors(chunks.Numbers("size", 3, Number.F64, 1, 1, 1))[0],
                Pose = DecodePoses(chunks.Numbers("pose", 7, Number.F64, 0, 0, 0, 1, 0, 0, 0))[0],
            };
            if (shape.Kind != "mesh") return shape;
            shape.VerticesM = Vectors(chunks.Rows("vert", 3, Number.F32));
            double[] faces = chunks.Rows("face", 3, Number.U32);
            Require(faces.All(index => index < shape.VerticesM.Length), "a face names a missing vertex");
            shape.Faces = Array.ConvertAll(faces, index => (int)index);
            return shape;
        }

        static RigidPose[] DecodePoses(double[] v)
        {
            var poses = new RigidPose[v.Length / 7];
            for (int at = 0; at < v.Length; at += 7)
            {
                var rotation = new Quat(v[at + 3], v[at + 4], v[at + 5], v[at + 6]);
                Require(!rotation.IsZero, "an all-zero quaternion");
                poses[at / 7] = new RigidPose(new Vec3(v[at], v[at + 1], v[at + 2]), rotation.Normalized);
            }
            return poses;
        }

        static Vec3[] Vectors(double[] v) =>
            Enumerable.Range(0, v.Length / 3).Select(i => new Vec3(v[3 * i], v[3 * i + 1], v[3 * i + 2])).ToArray();
    }
}
