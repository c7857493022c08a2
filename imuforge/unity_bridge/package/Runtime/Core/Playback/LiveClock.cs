using System;
using System.Collections.Generic;

namespace Imuforge.Core
{
    /// <summary>
    /// Which time of a stream to show now. It keeps to the latest steady pace that would not have run dry lately: a
    /// frame behind an even stream, and a second behind one that comes a second at a time. It is told no rate: the
    /// sender may run at any speed, in bursts, or pause.
    /// </summary>
    internal sealed class LiveClock
    {
        const double PauseS = 3, LeastMemoryS = 1.5, MostMemoryS = 30, WaitsRemembered = 20;
        const double BrakeS = 0.04, SpareS = 0.045, SpareOfWait = 0.04, MostHurry = 0.25, JumpBeyondS = 1;

        /// <summary>At DryS there was still nothing past BeforeS. The next look, at WallS, found NewestS.</summary>
        struct Arrival { public double DryS, BeforeS, WallS, NewestS, WaitS; }

        readonly List<Arrival> arrivals = new List<Arrival>();
        double wallS, shownS;

        // The pace to keep is rate * wallS + offsetS. waitS is the longest wait that has happened twice.
        double rate = 1, offsetS, waitS;

        public double Advance(double elapsedS, double newestS)
        {
            wallS += elapsedS;
            if (arrivals.Count == 0 || newestS > arrivals[arrivals.Count - 1].NewestS) Arrive(newestS, elapsedS);
            double lateS = wallS - elapsedS + (offsetS - shownS) / rate;
            if (lateS > JumpBeyondS + waitS) shownS += rate * lateS;
            double hurry = Math.Max(-MostHurry, Math.Min(lateS / (0.15 + 1.5 * waitS), MostHurry));
            // Running dry, it slows to a stop rather than halt at once.
            double mostS = (newestS - shownS) * (1 - Math.Exp(-elapsedS / BrakeS));
            shownS = Math.Min(shownS + Math.Max(Math.Min(rate * (1 + hurry) * elapsedS, mostS), 0), newestS);
            return shownS;
        }

        void Arrive(double newestS, double elapsedS)
        {
            var arrival = new Arrival { DryS = wallS - elapsedS, WallS = wallS, NewestS = newestS };
            if (arrivals.Count > 0)
            {
                arrival.BeforeS = arrivals[arrivals.Count - 1].NewestS;
                arrival.WaitS = arrival.DryS - arrivals[arrivals.Count - 1].WallS;
            }
            if (arrivals.Count == 0 || arrival.WaitS > PauseS)
            {
                arrival.BeforeS = newestS - rate * waitS;
                shownS = arrivals.Count == 0 ? newestS : Math.Max(shownS, arrival.BeforeS);
                arrival.WaitS = waitS;
                arrivals.Clear();
            }
            arrivals.Add(arrival);
            rate = Rate(Forget());
            offsetS = double.MaxValue;
            foreach (Arrival each in arrivals) offsetS = Math.Min(offsetS, each.BeforeS - rate * each.DryS);
            offsetS -= rate * (SpareS + SpareOfWait * waitS);
        }

        /// <summary>One stall is soon forgotten, and waits that recur are not. Returns the longest.</summary>
        double Forget()
        {
            double longestS = waitS = 0;
            foreach (Arrival each in arrivals)
            {
                waitS = Math.Max(waitS, Math.Min(each.WaitS, longestS));
                longestS = Math.Max(longestS, each.WaitS);
            }
            double memoryS = Math.Max(Math.Max(LeastMemoryS, 2 * longestS), WaitsRemembered * waitS);
            double sinceS = wallS - Math.Min(memoryS, MostMemoryS);
            int stale = 0;
            while (stale < arrivals.Count - 2 && arrivals[stale].WallS < sinceS) stale++;
            arrivals.RemoveRange(0, stale);
            return longestS;
        }

        /// <summary>Real time, unless the stream has strayed from that by more than its waits can explain.</summary>
        double Rate(double longestWaitS)
        {
            Arrival first = arrivals[0], last = arrivals[arrivals.Count - 1];
            double spanS = last.WallS - first.WallS, playedS = last.NewestS - first.NewestS;
            if (spanS <= 0) return rate;
            bool isSlow = playedS < spanS - 0.02 - Math.Min(1.25 * longestWaitS, 0.6 * spanS);
            bool isFast = playedS > spanS + 0.02 + 2.5 * longestWaitS;
            return isSlow || isFast ? Math.Max(playedS / spanS, 1e-9) : 1;
        }
    }
}
