using System;

namespace Imuforge.Core
{
    public struct Vec3
    {
        public readonly double X, Y, Z;

        public Vec3(double x, double y, double z) { X = x; Y = y; Z = z; }

        public double Length => Math.Sqrt(X * X + Y * Y + Z * Z);

        public static Vec3 operator +(Vec3 a, Vec3 b) => new Vec3(a.X + b.X, a.Y + b.Y, a.Z + b.Z);
        public static Vec3 operator -(Vec3 a, Vec3 b) => new Vec3(a.X - b.X, a.Y - b.Y, a.Z - b.Z);
        public static Vec3 operator *(Vec3 a, double k) => new Vec3(a.X * k, a.Y * k, a.Z * k);

        /// <summary>Of length 1, or else 0.</summary>
        internal Vec3 Unit => Length > 0 ? this * (1 / Length) : this;

        internal static double Dot(Vec3 a, Vec3 b) => a.X * b.X + a.Y * b.Y + a.Z * b.Z;

        internal static Vec3 Cross(Vec3 a, Vec3 b) =>
            new Vec3(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

        internal static Vec3 Min(Vec3 a, Vec3 b) =>
            new Vec3(Math.Min(a.X, b.X), Math.Min(a.Y, b.Y), Math.Min(a.Z, b.Z));

        internal static Vec3 Max(Vec3 a, Vec3 b) =>
            new Vec3(Math.Max(a.X, b.X), Math.Max(a.Y, b.Y), Math.Max(a.Z, b.Z));
    }

    /// <summary>A rotation. The scalar comes first, unlike in Unity's constructor.</summary>
    public struct Quat
    {
        public readonly double W, X, Y, Z;

        public Quat(double w, double x, double y, double z) { W = w; X = x; Y = y; Z = z; }

        public static Quat Identity => new Quat(1, 0, 0, 0);

        public static Quat operator *(Quat a, Quat b) => new Quat(
            a.W * b.W - a.X * b.X - a.Y * b.Y - a.Z * b.Z,
            a.W * b.X + a.X * b.W + a.Y * b.Z - a.Z * b.Y,
            a.W * b.Y - a.X * b.Z + a.Y * b.W + a.Z * b.X,
            a.W * b.Z + a.X * b.Y - a.Y * b.X + a.Z * b.W);

        public static Vec3 operator *(Quat q, Vec3 v)
        {
            Quat turned = q * new Quat(0, v.X, v.Y, v.Z) * q.Inverse;
            return new Vec3(turned.X, turned.Y, turned.Z);
        }

        internal Quat Inverse => new Quat(W, -X, -Y, -Z);

        /// <summary>The shortest turn from one direction to another; none if either has no length.</summary>
        internal static Quat Between(Vec3 from, Vec3 to)
        {
            Vec3 axis = Vec3.Cross(from.Unit, to.Unit);
            var turn = new Quat(1 + Vec3.Dot(from.Unit, to.Unit), axis.X, axis.Y, axis.Z);
            if (!turn.IsZero) return turn.Normalized;
            axis = Vec3.Cross(from, Math.Abs(from.Unit.Z) < 0.9 ? new Vec3(0, 0, 1) : new Vec3(1, 0, 0)).Unit;
            return new Quat(0, axis.X, axis.Y, axis.Z);
        }

        internal bool IsZero => Math.Sqrt(Dot(this, this)) < 1e-6;

        internal Quat Normalized => Mix(this, 1 / Math.Sqrt(Dot(this, this)), this, 0);

        /// <summary>The short way round, at a steady rate.</summary>
        internal static Quat Slerp(Quat a, Quat b, double share)
        {
            double dot = Dot(a, b), sign = dot < 0 ? -1 : 1;
            double angle = Math.Acos(Math.Min(Math.Abs(dot), 1));
            if (angle < 1e-6) return Mix(a, 1 - share, b, sign * share).Normalized;
            return Mix(a, Math.Sin((1 - share) * angle), b, sign * Math.Sin(share * angle)).Normalized;
        }

        static double Dot(Quat a, Quat b) => a.W * b.W + a.X * b.X + a.Y * b.Y + a.Z * b.Z;

        static Quat Mix(Quat a, double j, Quat b, double k) =>
            new Quat(a.W * j + b.W * k, a.X * j + b.X * k, a.Y * j + b.Y * k, a.Z * j + b.Z * k);
    }

    /// <summary>A position in metres and a rotation.</summary>
    public struct RigidPose
    {
        public readonly Vec3 Position;
        public readonly Quat Rotation;

        public RigidPose(Vec3 position, Quat rotation) { Position = position; Rotation = rotation; }

        internal static RigidPose Between(RigidPose a, RigidPose b, double share) => new RigidPose(
            a.Position + (b.Position - a.Position) * share, Quat.Slerp(a.Rotation, b.Rotation, share));
    }
}
