using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Imuforge.Core;
using UnityEngine;

namespace Imuforge
{
    /// <summary>
    /// While enabled, logs a transform or a character's bones at every fixed step, to a CSV for imuforge synth
    /// trajectory or imuforge synth mocap. One unit is one metre.
    /// </summary>
    [AddComponentMenu("imuforge/Imuforge Recorder")]
    public sealed class ImuforgeRecorder : MonoBehaviour
    {
        /// <summary>Named AnimatePhysics up to Unity 2022, and Fixed since.</summary>
        const AnimatorUpdateMode OnFixedClock = (AnimatorUpdateMode)1;

        [Tooltip("One object, for synth trajectory. With this and Avatar empty: this object, or its Humanoid.")]
        public Transform target;
        [Tooltip("Or a character, for synth mocap: its humanoid bones, or else every transform under it.")]
        public Animator avatar;
        [Tooltip("Absolute, or from the project's folder; in a build, from the persistent data path.")]
        public string path = "Recordings/motion.csv";
        [Tooltip("Stop after so many seconds. 0 records until it is disabled.")]
        public float seconds;
        [Tooltip("Advance the game by one fixed step a frame, so that what moves in Update is logged smoothly. Turn it "
            + "off to play in real time, if physics or the Animator does all the moving.")]
        public bool lockFrames = true;

        PoseLog log;
        Transform[] logged;
        RigidPose[] poses;
        Action restoreAnimator;
        float? unlockedS;
        double timeS;
        bool isPosed;

        /// <summary>The file that is being written, or was last. Null until there is one.</summary>
        public string File { get; private set; }

        void OnEnable()
        {
            timeS = 0;
            isPosed = false;
        }

        /// <summary>It starts after a whole frame, by when an Animator has left its bind pose.</summary>
        void LateUpdate()
        {
            if (!isPosed) Attempt(Begin);
            isPosed = true;
            if (log != null && lockFrames && Time.timeScale > 0) LockFrame();
        }

        void FixedUpdate()
        {
            if (log != null) Attempt(Sample);
        }

        void OnDisable()
        {
            restoreAnimator?.Invoke();
            restoreAnimator = null;
            Time.captureDeltaTime = unlockedS ?? Time.captureDeltaTime;
            unlockedS = null;
            PoseLog finished = log;
            log = null;
            if (finished != null) Attempt(finished.Dispose);
        }

        void Begin()
        {
            Animator animator = Character();
            Dictionary<string, Transform> bones = animator != null ? AvatarBones.Of(animator) : null;
            bool isHumanoid = bones != null && HumanBones.Needed.All(bones.ContainsKey);
            logged = isHumanoid ? bones.Values.ToArray()
                : animator != null ? animator.GetComponentsInChildren<Transform>(true)
                : new[] { target != null ? target : transform };
            string[] names = isHumanoid ? bones.Keys.ToArray() : Array.ConvertAll(logged, each => each.name);
            poses = new RigidPose[logged.Length];
            string folder = Application.isEditor ? "" : Application.persistentDataPath;
            log = new PoseLog(Path.Combine(folder, path.Trim(' ', '"')), names, Array.ConvertAll(logged, ParentOf));
            File = log.FullPath;
            KeepInStep(animator != null ? animator : logged[0].GetComponentInParent<Animator>());
            Debug.Log("imuforge: recording to " + File, this);
        }

        Animator Character()
        {
            if (avatar != null || target != null) return avatar != null ? avatar : null;
            Animator own = GetComponent<Animator>();
            return own != null && AvatarBones.IsHumanoid(own) ? own : null;
        }

        int ParentOf(Transform bone) => bone.parent == null ? -1
            : logged.Contains(bone.parent) ? Array.IndexOf(logged, bone.parent) : ParentOf(bone.parent);

        /// <summary>Motion on the display's clock stutters on the fixed one, and an IMU feels blows.</summary>
        void LockFrame()
        {
            float stepS = Time.fixedDeltaTime / Time.timeScale;
            if (Time.captureDeltaTime == stepS) return; // perhaps by another recorder, which will also undo it
            unlockedS = unlockedS ?? Time.captureDeltaTime;
            Time.captureDeltaTime = stepS;
        }

        void KeepInStep(Animator animator)
        {
            if (animator == null) return;
            AnimatorUpdateMode mode = animator.updateMode;
            AnimatorCullingMode culling = animator.cullingMode;
            if (!lockFrames) animator.updateMode = OnFixedClock;
            animator.cullingMode = AnimatorCullingMode.AlwaysAnimate;
            restoreAnimator = () =>
            {
                if (animator == null) return;
                animator.updateMode = mode;
                animator.cullingMode = culling;
            };
        }

        void Sample()
        {
            if (logged.Any(each => each == null) || (seconds > 0 && timeS > seconds + Time.fixedDeltaTime / 2))
            {
                enabled = false;
                return;
            }
            for (int i = 0; i < poses.Length; i++) poses[i] = logged[i].position.With(logged[i].rotation);
            log.Add(timeS, poses);
            timeS += Time.fixedDeltaTime;
        }

        void Attempt(Action step)
        {
            try
            {
                step();
            }
            catch (Exception error) when (error is IOException || error is UnauthorizedAccessException
                || error is ArgumentException || error is NotSupportedException)
            {
                Debug.LogError("imuforge: cannot record: " + error.Message, this);
                enabled = false;
            }
        }
    }
}
