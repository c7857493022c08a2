// Plays the part of the Unity editor: makes the player, sets its fields and calls its messages, a command a line.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Reflection;
using Imuforge;
using UnityEngine;
using Object = UnityEngine.Object;

sealed class Editor
{
    readonly ImuforgePlayer player = new GameObject("player").AddComponent<ImuforgePlayer>();
    readonly Imuforge.Samples.FollowBody sample = new GameObject("sample").AddComponent<Imuforge.Samples.FollowBody>();

    readonly ImuforgeRecorder recorder = new GameObject("recorder").AddComponent<ImuforgeRecorder>();

    /// <summary>Transforms that an Animator flails about between Update and LateUpdate.</summary>
    readonly List<Transform> animated = new List<Transform>();

    public void Obey()
    {
        for (string line; (line = Console.ReadLine()) != null;)
        {
            string[] words = line.TrimStart('-').Split('\t');
            switch (words[0])
            {
                case "set": Set(player, words[1], words[2]); break;
                case "recorder": Set(recorder, words[1], words[2]); break;
                case "record": Record(words[1]); break;
                case "place": Place(Find(words[1]), Array.ConvertAll(words.Skip(2).ToArray(), word => (float)Probe.Number(word))); break;
                case "animator": AddAnimator(Find(words[1]), words[2], words.Skip(3)); break;
                case "animate": animated.Add(Find(words[1])); Flail(); break;
                case "send": Send(player, words[1]); break;
                case "sample": sample.endpoint = words[2]; Send(sample, words[1]); break;
                case "seek": player.Seek(Probe.Number(words[1])); break;
                case "frame": RunFrame((float)Probe.Number(words[1]), words.ElementAtOrDefault(2)); break;
                case "make": new GameObject(words[1]).transform.SetParent(Find(words[2]), false); break;
                case "bind": player.bindings.Add(new Binding { body = words[1], target = Find(words[2]), rotationOnly = words.Length > 3 }); break;
                case "move": player.transform.position = new Vector3(10, 20, 30); player.transform.rotation = Quaternion.Euler(0, 90, 0); break;
            }
            if (line[0] != '-') Probe.Print(Snapshot(line == "meshes")); // a dash asks for no answer
        }
    }

    /// <summary>Its local position, its rotation as xyzw, and its scale.</summary>
    static void Place(Transform target, float[] v)
    {
        target.localPosition = new Vector3(v[0], v[1], v[2]);
        target.localRotation = new Quaternion(v[3], v[4], v[5], v[6]);
        if (v.Length > 7) target.localScale = new Vector3(v[7], v[7], v[7]);
    }

    /// <summary>Bones come as "Hips=name". A "stored" avatar keeps the pose that they have now.</summary>
    static void AddAnimator(Transform root, string kind, IEnumerable<string> bones)
    {
        Animator animator = root.gameObject.AddComponent<Animator>();
        if (kind == "generic") return;
        foreach (string[] pair in bones.Select(bone => bone.Split('=')))
            animator.Bones[(HumanBodyBones)Enum.Parse(typeof(HumanBodyBones), pair[0])] = Find(pair[1]);
        SkeletonBone[] skeleton = root.GetComponentsInChildren<Transform>(true)
            .Select(each => new SkeletonBone { name = each.name, position = each.localPosition, rotation = each.localRotation }).ToArray();
        animator.avatar = new Avatar { humanDescription = new HumanDescription { skeleton = kind == "stored" ? skeleton : null } };
    }

    void Flail() => animated.ForEach(each => each.localRotation = Quaternion.Euler(40, 50, 60));

    void Record(string message)
    {
        if (message == "OnEnable") recorder.enabled = true;
        if (!recorder.enabled) return;
        Send(recorder, message);
        if (!recorder.enabled) Send(recorder, "OnDisable");
    }

    static void Set(MonoBehaviour target, string name, string text) => Set(target, target.GetType().GetField(name), text);

    static void Set(MonoBehaviour target, FieldInfo field, string text) => field.SetValue(target,
        field.FieldType == typeof(TextAsset) ? new TextAsset(File.ReadAllText(text))
        : field.FieldType == typeof(Transform) ? Find(text)
        : field.FieldType == typeof(Animator) ? Find(text).GetComponent<Animator>()
        : Convert.ChangeType(text, field.FieldType, System.Globalization.CultureInfo.InvariantCulture));

    void RunFrame(float elapsedS, string key)
    {
        Time.deltaTime = elapsedS;
        Input.Down = key;
        GUI.Labels.Clear();
        Send(player, "Update");
        Flail();
        Send(player, "LateUpdate");
        Send(player, "OnGUI");
    }

    static void Send(MonoBehaviour target, string message) =>
        target.GetType().GetMethod(message, BindingFlags.NonPublic | BindingFlags.Instance).Invoke(target, null);

    static Transform Find(string name) => Object.Living.OfType<Transform>().FirstOrDefault(each => each.name == name);

    static string PathOf(Transform each) => each.parent == null ? each.name : PathOf(each.parent) + "/" + each.name;

    object Snapshot(bool withMeshes) => new
    {
        player.Status,
        player.Frame?.TimeS,
        GUI.Labels,
        recorder.File,
        Time.captureDeltaTime,
        Animators = Object.Living.OfType<Animator>().Select(each => $"{each.updateMode} {each.cullingMode} {each.applyRootMotion}"),
        Log = Debug.Lines,
        Living = Object.Living.Count,
        Objects = Object.Living.OfType<Transform>().Select(each => new { Path = PathOf(each), each.position, each.rotation }),
        Cameras = Object.Living.OfType<Camera>().Where(each => each.enabled).Select(each => each.name),
        TrailPoints = Object.Living.OfType<LineRenderer>().Select(each => each.positionCount),
        TrailColors = Object.Living.OfType<LineRenderer>().Select(each => each.sharedMaterial.color).Select(c => new[] { c.r, c.g, c.b }),
        Meshes = Object.Living.OfType<MeshFilter>().Where(each => withMeshes).Select(each => new
        {
            Path = PathOf(each.transform),
            Vertices = each.sharedMesh.vertices.Select(each.transform.TransformPoint),
            each.sharedMesh.triangles,
            SeenBy = Object.Living.OfType<Camera>().Where(camera => Sees(camera, each)).Select(camera => camera.name),
        }),
        Pixels = Object.Living.OfType<Texture2D>().Where(each => withMeshes).Select(each => Convert.ToBase64String(each.GetRawTextureData())),
    };

    static bool Sees(Camera camera, MeshFilter filter) => filter.sharedMesh.vertices
        .Select(vertex => camera.WorldToScreenPoint(filter.transform.TransformPoint(vertex)))
        .All(spot => camera.pixelRect.Contains(spot) && spot.z > camera.nearClipPlane && spot.z < camera.farClipPlane);
}
