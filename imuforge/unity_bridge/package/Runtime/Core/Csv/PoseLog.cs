using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;

namespace Imuforge.Core
{
    /// <summary>
    /// Writes world poses as a CSV in imuforge's axes: a trajectory for one object, and for a skeleton a row for each
    /// bone at each time, with the bone's name and its parent's.
    /// </summary>
    internal sealed class PoseLog : IDisposable
    {
        const string PoseColumns = "pos_x_m,pos_y_m,pos_z_m,quat_w,quat_x,quat_y,quat_z";
        const double FlushEveryS = 1;

        public readonly string FullPath;

        readonly StreamWriter writer;
        readonly string[] labels;
        double flushedS;

        /// <summary>A parent is a place among the names, or -1. If the file exists, this one is numbered.</summary>
        public PoseLog(string path, IReadOnlyList<string> names, IReadOnlyList<int> parents)
        {
            FullPath = Unused(Path.GetFullPath(path));
            Directory.CreateDirectory(Path.GetDirectoryName(FullPath));
            writer = new StreamWriter(new FileStream(FullPath, FileMode.CreateNew, FileAccess.Write, FileShare.Read));
            var taken = new HashSet<string>();
            string[] cells = names.Select(name => Cell(name, taken)).ToArray();
            bool isSkeleton = names.Count > 1;
            labels = cells.Select((cell, i) => isSkeleton ? $",{cell},{(parents[i] < 0 ? "" : cells[parents[i]])}" : "")
                .ToArray();
            writer.Write($"time_s,{(isSkeleton ? "body,parent," : "")}{PoseColumns}\n");
        }

        /// <summary>Takes a pose for each name, in Unity's axes.</summary>
        public void Add(double timeS, RigidPose[] poses)
        {
            for (int i = 0; i < poses.Length; i++)
            {
                Vec3 p = Handedness.Swap(poses[i].Position);
                Quat q = Handedness.Swap(poses[i].Rotation);
                writer.Write(string.Format(
                    CultureInfo.InvariantCulture, "{0:0.#######}{1},{2:G9},{3:G9},{4:G9},{5:G9},{6:G9},{7:G9},{8:G9}\n",
                    timeS, labels[i], p.X, p.Y, p.Z, q.W, q.X, q.Y, q.Z));
            }
            if (timeS - flushedS < FlushEveryS) return;
            flushedS = timeS;
            writer.Flush();
        }

        public void Dispose() => writer.Dispose();

        static string Cell(string name, HashSet<string> taken)
        {
            string plain = string.Concat(name.Select(c => char.IsControl(c) || char.IsSurrogate(c) ? ' ' : c)).Trim();
            while (plain == "" || !taken.Add(plain)) plain += "_";
            string text = Formulas.Defused(plain);
            return text.IndexOfAny(new[] { ',', ';', '"' }) < 0 ? text : "\"" + text.Replace("\"", "\"\"") + "\"";
        }

        static string Unused(string path)
        {
            string free = path, stem = Path.ChangeExtension(path, null);
            for (int number = 2; File.Exists(free); number++) free = $"{stem} {number}{Path.GetExtension(path)}";
            return free;
        }
    }
}
