using System;
using System.Linq;
using System.Text;
using static Imuforge.Core.Chunks;

namespace Imuforge.Core
{
    /// <summary>
    /// The subscriber's side of ZeroMQ's transport protocol, ZMTP 3.0, with no security. A peer that breaks it, or
    /// announces too big a message, gives InvalidDataException, after which the link is of no use.
    /// </summary>
    internal sealed class Zmtp
    {
        const byte More = 1, Long = 2, Command = 4;
        const int GreetingBytes = 64, MaxCommandBytes = 1 << 16;
        const int TtlBytes = 2, MaxContextBytes = 16;
        const string Ready = "\u0005READY", Ping = "\u0004PING", Pong = "\u0004PONG", SocketType = "Socket-Type";

        readonly Link link;

        public Zmtp(Link link)
        {
            this.link = link;
            Greet();
            WritePart(Command, Ready + "\u000b" + SocketType + "\0\0\0\u0003SUB");
            byte[] reply = ReadPart(MaxCommandBytes, out byte flags);
            Require((flags & Command) != 0 && Is(Ready, reply), "no READY");
            string type = Property(reply, SocketType).ToUpperInvariant();
            Require(type == "PUB" || type == "XPUB", "the peer is not a PUB socket");
            Subscribe();
        }

        /// <summary>Subscribes to everything. The publisher answers each subscription with its stage.</summary>
        public void Subscribe() => WritePart(0, "\u0001");

        /// <summary>The next message. One of several parts, which the protocol forbids, comes back empty.</summary>
        public byte[] ReadMessage()
        {
            bool isWhole = true;
            while (true)
            {
                byte[] part = ReadPart(Protocol.MaxMessageBytes, out byte flags);
                if ((flags & Command) != 0) Obey(part);
                else if ((flags & More) == 0) return isWhole ? part : new byte[0];
                else isWhole = false;
            }
        }

        /// <summary>A publisher with heartbeats hangs up unless each PING's context comes back in a PONG.</summary>
        void Obey(byte[] command)
        {
            if (!Is(Ping, command)) return;
            WritePart(Command, Pong, command.Skip(Ping.Length + TtlBytes).Take(MaxContextBytes).ToArray());
        }

        static bool Is(string name, byte[] command) =>
            command.Take(name.Length).SequenceEqual(Encoding.ASCII.GetBytes(name));

        /// <summary>A value from a READY command, or "". The case of a property's name does not count.</summary>
        static string Property(byte[] ready, string name)
        {
            for (int at = Ready.Length; at < ready.Length;)
            {
                int valueAt = at + 1 + ready[at] + 4;
                Require(valueAt <= ready.Length, "READY is cut short");
                long size = ready.Skip(valueAt - 4).Take(4).Aggregate(0L, (sum, digit) => sum << 8 | digit);
                Require(size <= ready.Length - valueAt, "READY is cut short");
                if (name.Equals(Encoding.ASCII.GetString(ready, at + 1, ready[at]), StringComparison.OrdinalIgnoreCase))
                    return Encoding.ASCII.GetString(ready, valueAt, (int)size);
                at = valueAt + (int)size;
            }
            return "";
        }

        void Greet()
        {
            var greeting = new byte[GreetingBytes];
            greeting[0] = 0xff;
            greeting[9] = 0x7f;
            greeting[10] = 3;
            Encoding.ASCII.GetBytes("NULL").CopyTo(greeting, 12);
            link.Write(greeting);
            Require(link.ReadByte() == 0xff, "the peer does not speak ZeroMQ");
            byte[] rest = link.Read(GreetingBytes - 1);
            Require((rest[8] & 1) == 1 && rest[9] >= 3, "the peer does not speak ZMTP 3");
            Require(rest.Skip(11).Take(20).SequenceEqual(greeting.Skip(12).Take(20)), "the peer wants credentials");
        }

        byte[] ReadPart(int maxBytes, out byte flags)
        {
            flags = link.ReadByte();
            Require(flags <= (More | Long | Command), "unknown ZMTP flags");
            ulong size = 0;
            for (int i = (flags & Long) != 0 ? 8 : 1; i > 0; i--) size = size << 8 | link.ReadByte();
            Require(size <= (ulong)maxBytes, "a message is too big");
            return link.Read((int)size);
        }

        void WritePart(byte flags, string text, params byte[] data)
        {
            byte[] body = Encoding.ASCII.GetBytes(text).Concat(data).ToArray();
            link.Write(new[] { flags, (byte)body.Length }.Concat(body).ToArray());
        }
    }
}
