// Stand-ins for the part of Unity's scripting API that the package uses, with the names and signatures of Unity 2022.3.
// They keep a hierarchy of objects and remember what they are told. They draw nothing, and know only even scales.
using System;
using System.Collections.Generic;
using System.Linq;

namespace UnityEngine
{
    public class Object
    {
        /// <summary>For the tests: all that has been made and not destroyed.</summary>
        public static readonly List<Object> Living = new List<Object>();

        public Object() => Living.Add(this);
        public virtual string name { get; set; }

        public static void Destroy(Object obj)
        {
            var holder = obj as GameObject;
            List<GameObject> gone = holder?.transform.GetComponentsInChildren<Transform>(true).Select(t => t.gameObject).ToList();
            Living.RemoveAll(other => other == obj || gone?.Contains((other as Component)?.gameObject ?? other as GameObject) == true);
        }
    }

    public sealed class GameObject : Object
    {
        public GameObject(string name) { this.name = name; transform = AddComponent<Transform>(); }
        public Transform transform { get; }
        public int layer { get; set; }

        public T AddComponent<T>() where T : Component
        {
            var component = (T)Activator.CreateInstance(typeof(T), true);
            component.gameObject = this;
            return component;
        }
    }

    public class Component : Object
    {
        public GameObject gameObject { get; internal set; }
        public Transform transform => gameObject.transform;
        public override string name => gameObject.name;

        public T[] GetComponentsInChildren<T>(bool includeInactive) =>
            Living.OfType<Component>().Where(other => other.transform.IsChildOf(transform)).OfType<T>().ToArray();

        public T GetComponent<T>() => Living.OfType<Component>().Where(other => other.gameObject == gameObject).OfType<T>().FirstOrDefault();

        public T GetComponentInParent<T>() =>
            Living.OfType<Component>().Where(other => transform.IsChildOf(other.transform)).OfType<T>().FirstOrDefault();
    }

    public class Behaviour : Component { public bool enabled { get; set; } = true; }
    public class MonoBehaviour : Behaviour { }

    public class Transform : Component
    {
        public Transform parent { get; private set; }
        public Vector3 localPosition { get; set; }
        public Quaternion localRotation { get; set; } = new Quaternion(0, 0, 0, 1);
        public Vector3 localScale { get; set; } = new Vector3(1, 1, 1);
        float Scale => localScale.x * (parent?.Scale ?? 1);

        public Vector3 position
        {
            get => parent?.TransformPoint(localPosition) ?? localPosition;
            set => localPosition = parent == null ? value : parent.InverseTransformVector(value - parent.position);
        }

        public Quaternion rotation
        {
            get => parent == null ? localRotation : parent.rotation * localRotation;
            set => localRotation = parent == null ? value : Quaternion.Inverse(parent.rotation) * value;
        }

        public void SetParent(Transform parent, bool worldPositionStays) => this.parent = parent;
        public bool IsChildOf(Transform parent) => this == parent || this.parent?.IsChildOf(parent) == true;
        public Vector3 TransformPoint(Vector3 position) => this.position + rotation * position * Scale;
        public Vector3 InverseTransformVector(Vector3 vector) => Quaternion.Inverse(rotation) * vector * (1 / Scale);
    }

    public enum HumanBodyBones
    {
        Hips, LeftUpperLeg, RightUpperLeg, LeftLowerLeg, RightLowerLeg, LeftFoot, RightFoot, Spine, Chest, Neck, Head,
        LeftShoulder, RightShoulder, LeftUpperArm, RightUpperArm, LeftLowerArm, RightLowerArm, LeftHand, RightHand,
        LeftToes, RightToes, UpperChest = 54,
    }

    public enum AnimatorUpdateMode { Normal, AnimatePhysics, UnscaledTime }
    public enum AnimatorCullingMode { AlwaysAnimate, CullUpdateTransforms, CullCompletely }
    public struct SkeletonBone { public string name; public Vector3 position; public Quaternion rotation; }
    public struct HumanDescription { public SkeletonBone[] skeleton; }

    /// <summary>Read-only in Unity; the tests set them.</summary>
    public class Avatar : Object
    {
        public bool isValid => true;
        public bool isHuman => true;
        public HumanDescription humanDescription { get; set; }
    }

    public class Animator : Behaviour
    {
        /// <summary>For the tests.</summary>
        public readonly Dictionary<HumanBodyBones, Transform> Bones = new Dictionary<HumanBodyBones, Transform>();

        public Avatar avatar { get; set; }
        public bool applyRootMotion { get; set; } = true;
        public bool hasTransformHierarchy => true;
        public AnimatorUpdateMode updateMode { get; set; }
        public AnimatorCullingMode cullingMode { get; set; } = AnimatorCullingMode.CullCompletely;

        public Transform GetBoneTransform(HumanBodyBones humanBoneId) => avatar == null
            ? throw new InvalidOperationException()
            : Bones.TryGetValue(humanBoneId, out Transform bone) ? bone : null;
    }

    public sealed class Camera : Behaviour
    {
        public static Camera main => null;
        public float depth { get; set; }
        public float fieldOfView { get; set; }
        public float nearClipPlane { get; set; }
        public float farClipPlane { get; set; }
        public bool orthographic { get; set; }
        public float orthographicSize { get; set; }
        public Rect rect { get; set; } = new Rect(0, 0, 1, 1);
        public float aspect => pixelRect.width / pixelRect.height;

        public Rect pixelRect =>
            new Rect(rect.x * Screen.width, rect.y * Screen.height, rect.width * Screen.width, rect.height * Screen.height);

        public Vector3 WorldToScreenPoint(Vector3 position)
        {
            Vector3 seen = Quaternion.Inverse(transform.rotation) * (position - transform.position);
            float half = orthographic ? orthographicSize : seen.z * (float)Math.Tan(fieldOfView * Math.PI / 360);
            Rect box = pixelRect;
            float scale = box.height / 2 / half;
            return new Vector3(box.x + box.width / 2 + seen.x * scale, box.y + box.height / 2 + seen.y * scale, seen.z);
        }
    }

    public class Renderer : Component { public Material sharedMaterial { get; set; } }
    public class MeshRenderer : Renderer { }
    public sealed class MeshFilter : Component { public Mesh sharedMesh { get; set; } }

    public sealed class LineRenderer : Renderer
    {
        public bool useWorldSpace { get; set; }
        public float widthMultiplier { get; set; }
        public int positionCount { get; set; }
        public void SetPositions(Vector3[] positions) { }
    }

    public enum MeshTopology { Triangles = 0, Lines = 3 }

    public sealed class Mesh : Object
    {
        public Rendering.IndexFormat indexFormat { get; set; }
        public Vector3[] vertices { get; private set; } = new Vector3[0];
        public int[] triangles { get; private set; } = new int[0];
        public void Clear() => vertices = new Vector3[0];
        public void SetVertices(List<Vector3> inVertices) => vertices = inVertices.ToArray();
        public void SetTriangles(List<int> triangles, int submesh) => this.triangles = triangles.ToArray();
        public void RecalculateNormals() { }

        public void SetIndices(List<int> indices, MeshTopology topology, int submesh, bool calculateBounds = true, int baseVertex = 0)
        {
            if (indices.Max() >= vertices.Length || indices.Count % 2 != 0) throw new ArgumentException();
        }
    }

    public sealed class Shader : Object
    {
        internal Shader() => Living.Remove(this);
        public static Shader Find(string name) => new Shader();
        public bool isSupported => true;
    }

    public class Material : Object
    {
        public Material(Shader shader) { }
        public Material(Material source) { }
        public Color color { get; set; }
        public void SetFloat(string name, float value) { }
    }

    public enum TextureFormat { RGBA32 = 4 }
    public class Texture : Object { }

    public sealed class Texture2D : Texture
    {
        byte[] pixels;
        public Texture2D(int width, int height, TextureFormat textureFormat, bool mipChain) => pixels = new byte[4 * width * height];
        public void LoadRawTextureData(byte[] data) => Array.Copy(data, pixels, pixels.Length);
        public byte[] GetRawTextureData() => pixels;
        public void Apply() { }
    }

    public class TextAsset : Object
    {
        public TextAsset(string text) => bytes = System.Text.Encoding.UTF8.GetBytes(text);
        public byte[] bytes { get; }
    }

    public sealed class Resources { public static T Load<T>(string path) where T : Object => Shader.Find(path) as T; }
}

namespace UnityEngine.Rendering
{
    public enum IndexFormat { UInt16, UInt32 }
    public enum CullMode { Off, Front, Back }
}
