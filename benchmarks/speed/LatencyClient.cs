// Receives a stream with the Unity package's subscriber, and at its end prints the latency of each frame in seconds.
using System;
using System.Collections.Generic;
using System.Globalization;
using Imuforge.Core;

static class LatencyClient
{
    static void Main(string[] words)
    {
        var epoch = new DateTime(1970, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        var latenciesS = new List<double>();
        var frames = new List<Frame>();
        using (var subscriber = new Subscriber(words[0]))
        {
            for (bool ended = false; !ended; frames.Clear())
            {
                ended = subscriber.Ended;
                subscriber.Receive(frames, 100);
                double nowS = (DateTime.UtcNow - epoch).TotalSeconds;
                foreach (Frame frame in frames) latenciesS.Add(nowS - frame.SentUnixS);
            }
        }
        Console.WriteLine(string.Join(" ", latenciesS.ConvertAll(s => s.ToString("R", CultureInfo.InvariantCulture))));
    }
}
