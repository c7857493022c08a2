// One pass with no LightMode tag, which the built-in pipeline, URP and HDRP all draw. It needs no light in the scene.
// It lives in Resources so that builds keep it, and in the transparent queue so that sky and fog come before it.
Shader "Hidden/Imuforge/Flat"
{
    Properties
    {
        _Color ("Colour", Color) = (1, 1, 1, 1)
        _Shade ("Shade by the normal", Float) = 0
        _Grid ("Draw a one-metre grid", Float) = 0
        _Cull ("Cull", Float) = 2
    }
    SubShader
    {
        Tags { "Queue" = "Transparent" }
        Pass
        {
            ZWrite On
            Cull [_Cull]

            CGPROGRAM
            #pragma vertex vert
            #pragma fragment frag
            #pragma target 3.0
            #pragma multi_compile_instancing
            #include "UnityCG.cginc"

            float4 _Color;
            float _Shade;
            float _Grid;

            // The macros in capitals let a headset draw both eyes in a single pass.
            struct Corner
            {
                float4 vertex : POSITION;
                float3 normal : NORMAL;
                UNITY_VERTEX_INPUT_INSTANCE_ID
            };

            struct Interpolated
            {
                float4 position : SV_POSITION;
                float3 groundAndLight : TEXCOORD0;
                UNITY_VERTEX_OUTPUT_STEREO
            };

            Interpolated vert(Corner corner)
            {
                Interpolated result;
                UNITY_SETUP_INSTANCE_ID(corner);
                UNITY_INITIALIZE_OUTPUT(Interpolated, result);
                UNITY_INITIALIZE_VERTEX_OUTPUT_STEREO(result);
                float3 facing = mul((float3x3)unity_ObjectToWorld, corner.normal);
                float light = 0.65 + 0.35 * dot(facing, float3(0.36, 0.8, -0.48)) / max(length(facing), 0.0001);
                result.position = UnityObjectToClipPos(corner.vertex.xyz);
                result.groundAndLight = float3(corner.vertex.xz, lerp(1.0, light, _Shade));
                return result;
            }

            float4 frag(Interpolated given) : SV_Target
            {
                float2 metres = given.groundAndLight.xy;
                float2 pixel = max(fwidth(metres), 0.00001);
                float2 onLine = saturate(1.0 - abs(frac(metres + 0.5) - 0.5) / pixel) * saturate(1.0 - 3.0 * pixel);
                float ink = 0.45 * _Grid * max(onLine.x, onLine.y);
                return float4(_Color.rgb * given.groundAndLight.z * (1.0 - ink), 1.0);
            }
            ENDCG
        }
    }
}
