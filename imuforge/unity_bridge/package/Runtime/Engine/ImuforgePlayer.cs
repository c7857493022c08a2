using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Imuforge.Core;
using UnityEngine;

namespace Imuforge
{
    /// <summary>
    /// Plays imuforge's stream, or a CSV, with this object as the origin of the world. Nothing is static, so it works
    /// with domain reload off. After changing the source or what is drawn, disable and enable it.
    /// </summary>
    [AddComponentMenu("imuforge/Imuforge Player")]
    public sealed class ImuforgePlayer : MonoBehaviour
    {
        const float SlowestSpeed = 1 / 16f, FastestSpeed = 16;

        [Header("Stream, unless a CSV is given")]
        [Tooltip("Where imuforge stream publishes.")]
        public string endpoint = Subscriber.DefaultEndpoint;

        [Header("CSV")]
        [Tooltip("A trajectory, or the output of imuforge unity export.")]
        public TextAsset csv;
        [Tooltip("Or the path of one: absolute, or from the project's folder. It may be gzipped.")]
        public string csvPath = "";
        [Tooltip("A second track, drawn beside the first.")]
        public TextAsset truthCsv;
        [Range(SlowestSpeed, FastestSpeed)]
        public float speed = 1;
        public bool loop = true;

        [Header("Picture")]
        public CameraLayout cameras = CameraLayout.All;
        public bool drawBodies = true, drawTrails = true, drawGround = true, drawOverlay = true;
        [Tooltip("Give each state, such as an activity or a kind of curve, its own colour of trail.")]
        public bool colorByState = true;
        [Tooltip("Optional: a material to tint for each body, if you want light and shadows.")]
        public Material bodyMaterial;

        [Header("Your own objects")]
        [Tooltip("A Humanoid character, to move as the stream's person. By default: one on this object or under it.")]
        public Animator avatar;
        [Tooltip("Each transform under this one that has a body's name follows that body.")]
        public Transform rig;
        public List<Binding> bindings = new List<Binding>();
        [Tooltip("Rig and Bindings keep their own axes: each turns from how it stands as its body turns from rest.")]
        public bool useRestPose;

        [Header("Controls")]
        public bool paused;
        [Tooltip("Space pauses and C changes the camera. In a CSV, up and down set the speed, left and right skip.")]
        public bool useKeys = true;

        readonly List<Frame> passed = new List<Frame>();
        readonly List<IView> views = new List<IView>(), lateViews = new List<IView>();
        readonly Puppets puppets = new Puppets();
        Transform anchor;
        float pausedS;
        IMotion motion;
        Show show;
        Props props;
        CamerasView camerasView;
        Texture2D signalsTexture;
        string failure = "";

        /// <summary>
        /// What is on show, in imuforge's axes, with its stage, states and signals. Null until there is one.
        /// </summary>
        public Frame Frame => show?.Frame;

        /// <summary>Where playback stands, or why nothing plays.</summary>
        public string Status => motion?.Status ?? failure;

        /// <summary>The world's origin: this object, or where it stood if it is itself being moved.</summary>
        Transform Origin => anchor != null ? anchor : transform;

        /// <summary>Jumps to a time from the start of the CSV. A stream takes no notice.</summary>
        public void Seek(double positionS) => (motion as ClipMotion)?.Seek(positionS);

        void OnEnable()
        {
            try
            {
                motion = Open();
            }
            catch (Exception error) when (error is FormatException || error is InvalidDataException
                || error is IOException || error is UnauthorizedAccessException || error is ArgumentException)
            {
                failure = "cannot play: " + error.Message;
                Debug.LogError("imuforge: " + failure, this);
            }
        }

        /// <summary>Unity also calls this when Play ends, and before it reloads scripts.</summary>
        void OnDisable()
        {
            motion?.Dispose();
            motion = null;
            Strike();
            if (anchor != null) Destroy(anchor.gameObject);
            anchor = null;
        }

        void OnApplicationQuit() => motion?.Dispose();

        void Update()
        {
            if (motion == null) return;
            if (useKeys) ObeyKeys();
            if (motion is ClipMotion clip)
            {
                clip.Speed = paused ? 0 : speed;
                clip.Loop = loop;
            }
            // A stream keeps the wall's time; a clip keeps the game's, so that a recorder captures every frame.
            float elapsedS = motion is ClipMotion ? Time.deltaTime : Time.unscaledDeltaTime;
            passed.Clear();
            bool isFrozen = paused && motion is StreamMotion;
            Frame now = isFrozen ? Frame : motion.Advance(elapsedS + pausedS, passed);
            pausedS = isFrozen ? pausedS + elapsedS : 0;
            if (now == null) return;
            if (now.Stage != show?.Stage) Build(now);
            show.Update(now, passed, motion.Run, elapsedS);
            foreach (IView view in views) view.Refresh();
        }

        /// <summary>An Animator writes its pose after Update, so the user's objects are posed after that.</summary>
        void LateUpdate()
        {
            foreach (IView view in lateViews) view.Refresh();
        }

        void OnGUI()
        {
            if (!drawOverlay || Event.current.type != EventType.Repaint) return;
            Overlay.DrawStatus($"{show?.Stage.Title}  {Status}{(paused ? "; paused" : "")}".Trim());
            if (show == null) return;
            Camera viewer = camerasView.Main != null ? camerasView.Main : Camera.main;
            if (viewer != null) Overlay.DrawNames(show, Origin, viewer);
            if (signalsTexture != null) Overlay.DrawSignals(show.Plot, signalsTexture);
        }

        IMotion Open()
        {
            if (csv != null || !string.IsNullOrWhiteSpace(csvPath))
            {
                byte[] file = csv != null ? csv.bytes : File.ReadAllBytes(csvPath.Trim(' ', '"'));
                return new ClipMotion(Clip.FromCsv(file, truthCsv != null ? truthCsv.bytes : null));
            }
            Application.runInBackground = true; // or the picture would freeze while the user types in a terminal
            return new StreamMotion(endpoint);
        }

        void Build(Frame first)
        {
            Strike();
            Binding[] driven = RigView.Match(first.Stage, rig, bindings, transform);
            if (anchor == null && driven.Any(binding => transform.IsChildOf(binding.target))) DropAnchor();
            Animator character = Character();
            Retargeter retargeter = character != null ? puppets.Retarget(first.Stage, character, Origin) : null;
            show = new Show(first, colorByState, retargeter?.Scale ?? 1);
            var rigView = new RigView(show, first, Origin, driven, useRestPose ? puppets : null);
            views.Add(rigView);
            lateViews.Add(rigView);
            if (retargeter != null) lateViews.Add(new AvatarView(show, Origin, retargeter, puppets.Bones));
            props = new Props("imuforge scene", Origin);
            views.Add(camerasView = new CamerasView(show, props, () => cameras));
            if (drawGround) views.Add(new GroundView(show, props));
            HashSet<int> hidden = retargeter?.Replaced ?? new HashSet<int>();
            if (drawBodies) views.Add(new BodiesView(show, props, bodyMaterial, hidden));
            for (int body = 0; drawTrails && body < show.Trails.Length; body++)
                if (show.Trails[body] != null) views.Add(new TrailView(show, body, props));
            int height = show.Plot.Strips * SignalPlot.StripHeight;
            if (height > 0)
                signalsTexture = props.Own(new Texture2D(SignalPlot.Width, height, TextureFormat.RGBA32, false));
        }

        /// <summary>The one given; or, if nothing else is to be moved, a Humanoid on this object or under it.</summary>
        Animator Character()
        {
            if (avatar != null) return avatar;
            if (rig != null || bindings.Count > 0) return null;
            return GetComponentsInChildren<Animator>(false).FirstOrDefault(AvatarBones.IsHumanoid);
        }

        void DropAnchor()
        {
            anchor = new GameObject("imuforge origin") { layer = gameObject.layer }.transform;
            anchor.position = transform.position;
            anchor.rotation = transform.rotation;
        }

        void Strike()
        {
            props?.Dispose();
            views.Clear();
            lateViews.Clear();
            show = null;
            signalsTexture = null;
        }

        void ObeyKeys()
        {
            if (Keys.Pressed(Shortcut.Pause)) paused = !paused;
            if (Keys.Pressed(Shortcut.Camera) && cameras != CameraLayout.None)
                cameras = cameras == CameraLayout.Side ? CameraLayout.All : cameras + 1;
            if (!(motion is ClipMotion clip)) return;
            if (Keys.Pressed(Shortcut.Slower)) speed = Math.Max(speed / 2, SlowestSpeed);
            if (Keys.Pressed(Shortcut.Faster)) speed = Math.Min(speed * 2, FastestSpeed);
            if (Keys.Pressed(Shortcut.Back)) clip.Seek(clip.PositionS - speed);
            if (Keys.Pressed(Shortcut.Forward)) clip.Seek(clip.PositionS + speed);
        }
    }
}
