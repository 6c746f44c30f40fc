"""Each material's shaders. They are kept short, since a processor may have to run them."""

from otw_server.camera import HORIZON
from otw_server.mesh import Material
from otw_server.textures import FIELDS_M

LEAST_LAMP_RAD = 0.002  # The radius below which a signal's lamp does not shrink.
LEAST_LAMP_PX = 2.5

_UNIFORMS = f"""
uniform mat3 axes;
uniform vec3 shift, zenith, horizon, haze, cloud, daylight;
uniform vec2 half_size, ground_origin;
uniform float focal, haze_per_m, reach, darkness, cloud_cover, snow, blur;
uniform sampler2D grain, fields, atlas;
const float NEAR = 1.0, FAR = 12000.0, LIFT = {2 * HORIZON - 1:.4f};
const vec3 LAMPLIGHT = vec3(1.0, 0.9, 0.72), SNOW = vec3(0.93, 0.95, 0.98);
"""

_VERTEX = """
layout(location = 0) in vec3 at;
layout(location = 1) in vec3 colour;
layout(location = 2) in vec3 light;
layout(location = 3) in vec4 extra;
out vec3 albedo, lighting, place;
out float air;
out vec4 own;
noperspective out vec2 edge;
vec3 seen(vec3 point) { return axes * (point + shift); }
float within_range(float ahead) { return clamp(4.0 - 4.0 * ahead / light.z, 0.0, 1.0); }
void put(vec3 point, vec2 nudge_px) {
    vec2 screen = (point.xy * focal + nudge_px * point.z) / half_size + vec2(0.0, LIFT * point.z);
    gl_Position = vec4(screen, (point.z * (FAR + NEAR) - 2.0 * FAR * NEAR) / (FAR - NEAR), point.z);
    place = point;
    albedo = colour;
    lighting = daylight * light.x + LAMPLIGHT * light.y;
    float far = length(point) / reach;
    far *= far * far;
    air = point.z * haze_per_m * min(4.0 * light.x, 1.0) + 5.0 * far * far * far;
}
"""

_FRAGMENT = """
in vec3 albedo, lighting, place;
in float air;
in vec4 own;
noperspective in vec2 edge;
out vec4 result;
vec3 hazed(vec3 colour) { return mix(haze, colour, exp2(-air)); }
vec3 lit(vec3 surface) {
#if HEADLIGHTS
    float square = place.z * place.z, below = place.y + 1.8;
    float aside = 1.0 + (place.x * place.x + 2.0 * below * below) / (0.016 * square + 12.0);
    float beam = 1.25 * darkness / (aside * aside * (1.0 + square / 7000.0));
    return hazed(surface * (lighting + beam * vec3(1.0, 0.96, 0.86)));
#else
    return hazed(surface * lighting);
#endif
}
// The share of a pixel that falls on a stripe, fading to the mean before it could shimmer.
float stripes(float along, float duty, float pixel) {
    float sharp = clamp((0.5 * duty - abs(fract(along) - 0.5)) / pixel + 0.5, 0.0, 1.0);
    return mix(sharp, duty, smoothstep(0.15, 0.5, pixel));
}
"""

_PLAIN = "put(seen(at), vec2(0.0)); own = extra;"
_FLAT = "result = vec4(lit(albedo), 1.0);"
_LAMP = (
    f"""
    vec3 point = seen(at);
    float least = extra.w * max({LEAST_LAMP_RAD} * focal, {LEAST_LAMP_PX});
    float radius = max(extra.z * focal / max(point.z, NEAR), least);
    put(point * max(0.97, 1.0 - 0.6 / max(point.z, NEAR)), extra.xy * 4.0 * radius);
    own = vec4(extra.xy * 4.0, radius, light.x);
    edge = vec2(light.y, max(exp2(-0.5 * point.z * haze_per_m), light.y));""",
    """
    vec2 from = abs(own.xy);
    float round = length(own.xy), form = round;
    if (own.w > 0.5) form = max(round, 1.45 - round);
    if (own.w > 1.5) form = (from.x + from.y) / 1.2;
    if (own.w > 2.5) form = max(own.y, 0.866 * from.x - 0.5 * own.y) / 0.62;
    if (own.w > 3.5) form = max(from.x, from.y) / 0.86;
    float core = clamp((1.0 - form) * own.z + 0.5, 0.0, 1.0);
    float rim = edge.x * 0.85 * clamp((1.5 - round) * own.z + 0.5, 0.0, 1.0);
    float glow = max(1.0 - round / 4.0, 0.0);
    glow *= glow * glow * (0.25 + 0.75 * darkness);
    result = edge.y * vec4(albedo * max(core, glow), max(max(core, rim), 0.5 * glow));""",
)

_MAINS = {
    Material.SOLID: (_PLAIN, _FLAT),
    Material.WIRE: (_PLAIN, _FLAT),
    Material.WALL: (
        _PLAIN,
        """
        vec2 pixel = fwidth(own.xy) + 0.001;
        float pane = stripes(own.x, 0.42, pixel.x) * stripes(own.y, 0.46, pixel.y);
        pane *= step(0.0, own.y);
        float chance = fract(dot(floor(own.xy), vec2(0.381, 0.687)) + own.z);
        float awake = darkness * mix(step(0.6, chance), 0.4, min(pixel.x, 1.0));
        vec3 wall = lit(mix(albedo, vec3(0.17, 0.21, 0.26), pane));
        result = vec4(wall + pane * awake * exp2(-air) * vec3(0.9, 0.68, 0.34), 1.0);""",
    ),
    Material.BED: (
        _PLAIN,
        """
        vec2 pixel = fwidth(own.xy) + vec2(0.001, blur + 0.001);
        float out_m = abs(own.x);
        float coarse = textureLod(grain, own.xy / vec2(14.0, 60.0), log2(36.0 * pixel.x)).b;
        float stones = textureLod(grain, own.xy / 12.0, log2(18.0 * (pixel.x + pixel.y))).a;
        vec3 ballast = albedo * (0.42 + 0.42 * coarse + 0.74 * stones);
        float between = clamp((1.3 - out_m) / pixel.x + 0.5, 0.0, 1.0);
        float sleeper = between * stripes(own.y / 0.6, 0.44, pixel.y / 0.6);
        vec3 bed = mix(ballast * (1.0 - 0.22 * between), vec3(0.62, 0.6, 0.56) + 0.1 * coarse, sleeper);
        float rust = max(1.0 - abs(out_m - 0.75) / 0.38, 0.0);
        bed *= 1.0 - rust * vec3(0.26, 0.35, 0.42);
        result = vec4(lit(mix(bed, SNOW, snow * (0.9 - 0.4 * between))), 1.0);""",
    ),
    Material.GROUND: (
        "put(seen(at), vec2(0.0)); own = vec4(at.xy + ground_origin, extra.x, 0.0);",
        f"""
        vec3 crop = texture(fields, own.xy / {FIELDS_M}, -1.5).rgb;
        float tufts = texture(grain, own.xy / 64.0, -1.0).b;
        vec3 ground = mix(albedo, crop, smoothstep(0.35, 0.65, own.z));
        ground *= vec3(0.66, 0.74, 0.72) + tufts * vec3(0.68, 0.52, 0.56);
        result = vec4(lit(mix(ground, SNOW, snow)), 1.0);""",
    ),
    Material.SKY: (
        "put(axes * at, vec2(0.0)); gl_Position.z = 0.999999 * gl_Position.w;"
        "own = vec4(at.xyz / length(at.xy), 0.0); albedo = extra.xyz;",
        """
        float height = max(own.z, 0.0);
        vec3 sky = mix(horizon, zenith, 1.25 * height / (height + 0.17));
        vec2 vapour = textureLod(grain, own.xy * 0.085 / (height + 0.075), 0.0).rg;
        float thick = smoothstep(0.0, 0.22, vapour.r - 0.9 + 0.9 * cloud_cover);
        vec3 shaded = mix(mix(cloud, zenith, 0.38) * 0.94, cloud, vapour.g);
        sky = mix(sky, shaded, thick * min(14.0 * height, 0.94));
        vec2 ridges = clamp((albedo.xy - own.z) * focal + 0.5, 0.0, 1.0);
        result = vec4(mix(sky, haze, max(0.5 * ridges.y, ridges.x)), 1.0);""",
    ),
    Material.SPRITE: (
        """
        vec3 across = normalize(vec3(axes[0].x, axes[1].x, 0.0));
        vec3 point = seen(at + across * extra.x + vec3(0.0, 0.0, extra.y));
        put(point, vec2(0.0));
        own = vec4(extra.zw, within_range(point.z), 0.0);""",
        """
        vec4 texel = texture(atlas, own.xy, -0.4);
        float cover = texel.a * own.z;
        if (cover < 0.12) discard;
        result = vec4(lit(albedo * texel.rgb / texel.a), 1.0) * min(1.3 * cover - 0.15, 1.0);""",
    ),
    Material.STROKE: (
        """
        vec3 here = seen(at), there = seen(at + extra.xyz);
        const float CUT = 2.0 * NEAR;
        bool behind = max(here.z, there.z) <= CUT;
        if (here.z < CUT) here = mix(here, there, (CUT - here.z) / (there.z - here.z));
        if (there.z < CUT) there = mix(there, here, (CUT - there.z) / (here.z - there.z));
        vec2 along = normalize(there.xy / there.z - here.xy / here.z + 1e-9);
        float half_px = abs(extra.w) * focal / here.z, reach_px = max(half_px, 0.5) + 0.5;
        put(here, vec2(-along.y, along.x) * sign(extra.w) * reach_px);
        if (behind) gl_Position = vec4(0.0, 0.0, -2.0, 1.0);
        edge = vec2((gl_VertexID & 2) == 0 ? -reach_px : reach_px, half_px);
        own = vec4(within_range(here.z));""",
        """
        float body = max(edge.y, 0.5);
        float cover = clamp(body + 0.5 - abs(edge.x), 0.0, 1.0) * edge.y / body;
        result = vec4(lit(albedo * (1.0 + 0.2 * edge.x / (body + 0.5))), 1.0) * cover * own.x;""",
    ),
    Material.LAMP: _LAMP,
    Material.BEACON: _LAMP,
}


def sources(material: Material, headlights: bool) -> tuple[str, str]:
    """The vertex shader and the fragment shader."""
    head = f"#version 330 core\n#define HEADLIGHTS {int(headlights)}\n{_UNIFORMS}"
    vertex, fragment = _MAINS[material]
    return (
        f"{head}{_VERTEX}void main() {{ {vertex} }}",
        f"{head}{_FRAGMENT}void main() {{ {fragment} }}",
    )
