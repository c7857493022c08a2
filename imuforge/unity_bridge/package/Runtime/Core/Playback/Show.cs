using System;
using System.Collections.Generic;

namespace Imuforge.Core
{
    /// <summary>
    /// All there is to draw of one stage, in Unity's axes: poses, trails, ground, signals and cameras.
    /// </summary>
    internal sealed class Show
    {
        /// <summary>
        /// Unity's floats jitter this far out, so a motion that starts there is brought to the origin.
        /// </summary>
        const double FarM = 5000;

        public readonly Stage Stage;
        public readonly RigidPose[] Poses;

        /// <summary>One for each body; null for a body that leaves none.</summary>
        public readonly Trail[] Trails;

        public readonly SignalPlot Plot;
        public readonly Framing Framing;

        /// <summary>Multiplies all lengths, so that paths and stairs fit an avatar of another size.</summary>
        public readonly double Scale;

        readonly Inks inks = new Inks();
        readonly bool colorByState;
        readonly Vec3 origin;
        int run;

        public Show(Frame first, bool colorByState, double scale = 1)
        {
            Scale = scale;
            this.colorByState = colorByState;
            Stage = first.Stage;
            Poses = new RigidPose[Stage.Bodies.Length];
            Trails = Array.ConvertAll(Stage.Bodies, body => body.Trail ? new Trail() : null);
            Plot = new SignalPlot(Stage.SignalNames);
            Framing = new Framing(Stage);
            Vec3 start = first.Poses[0].Position;
            origin = start.Length > FarM ? new Vec3(start.X, start.Y, 0) : new Vec3();
            GroundM = Scale * Stage.GroundM;
        }

        public Frame Frame { get; private set; }

        /// <summary>The stage's ground, lowered if a trail would vanish under it.</summary>
        public double GroundM { get; private set; }

        public void Update(Frame now, List<Frame> passed, int currentRun, double elapsedS)
        {
            if (currentRun != run) StartAgain();
            run = currentRun;
            Frame = now;
            foreach (Frame frame in passed) Remember(frame);
            for (int i = 0; i < Poses.Length; i++) Poses[i] = PoseOf(now, i);
            Framing.Update(Poses, Trails, elapsedS);
        }

        void StartAgain()
        {
            foreach (Trail trail in Trails) trail?.Clear();
            Plot.Clear();
            GroundM = Scale * Stage.GroundM;
        }

        void Remember(Frame frame)
        {
            Plot.Add(frame.TimeS, frame.Signals);
            for (int i = 0; i < Trails.Length; i++)
            {
                if (Trails[i] == null) continue;
                Vec3 point = PoseOf(frame, i).Position;
                Trails[i].Add(point, inks.Of(frame.States[i], colorByState && Stage.Bodies[i].Role != "truth"));
                GroundM = Math.Min(GroundM, point.Y);
            }
        }

        RigidPose PoseOf(Frame frame, int body) =>
            Handedness.Swap(new RigidPose((frame.Poses[body].Position - origin) * Scale, frame.Poses[body].Rotation));
    }
}
