// Stand-ins for Unity's value types, attributes and static services. See UnityObjects.cs.
using System;
using System.Collections.Generic;

namespace UnityEngine
{
    public struct Vector2 { public float x, y; }

    public struct Vector3
    {
        public float x, y, z;
        public Vector3(float x, float y, float z) { this.x = x; this.y = y; this.z = z; }
        public static Vector3 operator +(Vector3 a, Vector3 b) => new Vector3(a.x + b.x, a.y + b.y, a.z + b.z);
        public static Vector3 operator -(Vector3 a, Vector3 b) => new Vector3(a.x - b.x, a.y - b.y, a.z - b.z);
        public static Vector3 operator *(Vector3 a, float d) => new Vector3(a.x * d, a.y * d, a.z * d);
    }

    public struct Quaternion
    {
        public float x, y, z, w;
        public Quaternion(float x, float y, float z, float w) { this.x = x; this.y = y; this.z = z; this.w = w; }
        public static Quaternion Inverse(Quaternion rotation) => new Quaternion(-rotation.x, -rotation.y, -rotation.z, rotation.w);
        public static Quaternion Euler(Vector3 euler) => Euler(euler.x, euler.y, euler.z);
        public static Quaternion Euler(float x, float y, float z) => About(0, 1, 0, y) * About(1, 0, 0, x) * About(0, 0, 1, z);

        public static Quaternion operator *(Quaternion a, Quaternion b) => new Quaternion(
            a.w * b.x + b.w * a.x + a.y * b.z - b.y * a.z,
            a.w * b.y + b.w * a.y + a.z * b.x - b.z * a.x,
            a.w * b.z + b.w * a.z + a.x * b.y - b.x * a.y,
            a.w * b.w - b.x * a.x - b.y * a.y - b.z * a.z);

        public static Vector3 operator *(Quaternion rotation, Vector3 point)
        {
            Quaternion turned = rotation * new Quaternion(point.x, point.y, point.z, 0) * Inverse(rotation);
            return new Vector3(turned.x, turned.y, turned.z);
        }

        static Quaternion About(int x, int y, int z, float degrees)
        {
            float sine = (float)Math.Sin(degrees * Math.PI / 360);
            return new Quaternion(x * sine, y * sine, z * sine, (float)Math.Cos(degrees * Math.PI / 360));
        }
    }

    public struct Color
    {
        public float r, g, b;
        public Color(float r, float g, float b) { this.r = r; this.g = g; this.b = b; }
    }

    public struct Rect
    {
        public float x, y, width, height;
        public Rect(float x, float y, float width, float height) { this.x = x; this.y = y; this.width = width; this.height = height; }
        public bool Contains(Vector3 point) => point.x >= x && point.x < x + width && point.y >= y && point.y < y + height;
    }

    public sealed class AddComponentMenu : Attribute { public AddComponentMenu(string menuName) { } }
    public class HeaderAttribute : Attribute { public HeaderAttribute(string header) { } }
    public class TooltipAttribute : Attribute { public TooltipAttribute(string tooltip) { } }
    public sealed class RangeAttribute : Attribute { public RangeAttribute(float min, float max) { } }

    public class Application
    {
        public static bool runInBackground { get; set; }
        public static bool isEditor => true;
        public static string persistentDataPath => "";
    }

    public sealed class Screen { public static int width => 1280; public static int height => 720; }

    /// <summary>Read-only in Unity; the tests set them.</summary>
    public class Time
    {
        public static float deltaTime { get; set; }
        public static float unscaledDeltaTime => deltaTime;
        public static float fixedDeltaTime { get; set; } = 0.02f;
        public static float captureDeltaTime { get; set; }
        public static float timeScale { get; set; } = 1;
    }

    public class Debug
    {
        /// <summary>For the tests.</summary>
        public static readonly List<string> Lines = new List<string>();
        public static void Log(object message, Object context) => Lines.Add(message.ToString());
        public static void LogWarning(object message, Object context) => Lines.Add(message.ToString());
        public static void LogError(object message, Object context) => Lines.Add(message.ToString());
    }

    public enum KeyCode { Space = 32, C = 99, UpArrow = 273, DownArrow, RightArrow, LeftArrow }

    public class Input
    {
        /// <summary>For the tests: the name of the key that went down in this frame.</summary>
        public static string Down = "";
        public static bool GetKeyDown(KeyCode key) => key.ToString() == Down;
    }

    public enum EventType { Repaint = 7 }
    public sealed class Event { public static Event current => new Event(); public EventType type => EventType.Repaint; }
    public class GUIContent { public GUIContent(string text) => this.text = text; public string text { get; } }
    public sealed class GUISkin { public GUIStyle box => new GUIStyle(); public GUIStyle label => new GUIStyle(); }

    public sealed class GUIStyle
    {
        public GUIStyle() { }
        public GUIStyle(GUIStyle other) { }
        public bool richText { get; set; }
        public bool wordWrap { get; set; }
        public Vector2 CalcSize(GUIContent content) => new Vector2 { x = 7 * content.text.Length, y = 21 };
    }

    public class GUI
    {
        /// <summary>For the tests.</summary>
        public static readonly List<string> Labels = new List<string>();
        public static GUISkin skin => new GUISkin();
        public static void Label(Rect position, GUIContent content, GUIStyle style) => Labels.Add(content.text);
        public static void DrawTexture(Rect position, Texture image) { }
    }
}

namespace UnityEngine.InputSystem
{
    public enum Key { Space = 1, C = 17, LeftArrow = 61, RightArrow, UpArrow, DownArrow }

    public class Keyboard
    {
        public static Keyboard current => new Keyboard();
        public Controls.KeyControl this[Key key] => new Controls.KeyControl { wasPressedThisFrame = key.ToString() == Input.Down };
    }
}

namespace UnityEngine.InputSystem.Controls
{
    public class KeyControl { public bool wasPressedThisFrame { get; internal set; } }
}
