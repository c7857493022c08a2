using System.Collections.Generic;
using System.Linq;
using Imuforge.Core;
using UnityEngine;

namespace Imuforge
{
    /// <summary>An object for each body, with its shapes inside.</summary>
    internal sealed class BodiesView : IView
    {
        readonly Show show;
        readonly Transform[] bodies;

        /// <summary>With no template, the package's own material is used. Hidden bodies get no shapes.</summary>
        public BodiesView(Show show, Props props, Material template, ICollection<int> hidden)
        {
            this.show = show;
            bodies = show.Stage.Bodies.Select(body => Props.Child(body.Name, props.Root)).ToArray();
            for (int i = 0; i < bodies.Length; i++)
            {
                bodies[i].localScale = (new Vec3(1, 1, 1) * show.Scale).ToVector3();
                if (!hidden.Contains(i)) Fill(bodies[i], show.Stage.Bodies[i], props, template);
            }
        }

        public void Refresh()
        {
            for (int i = 0; i < bodies.Length; i++) bodies[i].PlaceAt(show.Poses[i]);
        }

        static void Fill(Transform holder, Body body, Props props, Material template)
        {
            Material material = template != null
                ? props.Own(new Material(template) { color = body.ColorRgb.ToColor() })
                : props.NewMaterial(body.ColorRgb.ToColor(), Props.Finish.Solid);
            foreach (Shape shape in body.Shapes)
            {
                Transform part = Props.Child(shape.Kind, holder);
                part.PlaceAt(Handedness.Swap(shape.Pose));
                var solid = new Solid(shape);
                Mesh mesh = props.NewMesh(part, material);
                mesh.SetVertices(solid.Vertices.ConvertAll(Conversions.ToVector3));
                mesh.SetTriangles(solid.Triangles, 0);
                mesh.RecalculateNormals();
            }
        }
    }
}
