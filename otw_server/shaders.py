"""Each material's shaders.

A processor may have to run them, so all that can be is worked out at the vertices. No pixel
reads more than one texture, or any uniform: Mesa takes longer over one than over the lighting.
"""

from otw_server.camera import HORIZON
from otw_server.mesh import Material
from otw_server.textures import TUFT_SIZES_M, TUFTS_M

LEAST_LAMP_RAD = 0.002  # The radius below which a signal's lamp does not shrink.
LEAST_LAMP_PX = 2.5

_SHARED = f"""
const float NEAR = 1.0, FAR = 12000.0, LIFT = {2 * HORIZON - 1:.4f};
float headlight(vec3 point) {{
    float square = point.z * point.z, below = point.y + 1.8;
    float aside = 1.0 + (point.x * point.x + 2.0 * below * below) / (0.016 * square + 12.0);
    return 1.2 / (aside * aside * (1.0 + square / 7000.0));
}}
"""

_VERTEX = """
layout(location = 0) in vec3 at;
layout(location = 1) in vec3 colour;
layout(location = 2) in vec3 light;
layout(location = 3) in vec4 extra;
uniform mat3 axes;
uniform vec3 shift, haze, daylight;
uniform vec2 half_size, ground_origin;
uniform float focal, haze_per_m, reach, darkness, snow, blur;
out vec4 tint;  // The lit colour that gets through the haze, and the share that does.
out vec4 own;
out vec3 veil;  // What the haze adds.
out vec3 beam, place;
flat out float dark, snowy, blur_m;
noperspective out vec2 edge;
vec3 seen(vec3 point) { return axes * (point + shift); }
float within_range(float ahead) { return clamp(4.0 - 4.0 * ahead / light.z, 0.0, 1.0); }
void put(vec3 point, vec2 nudge_px) {
    vec2 screen = (point.xy * focal + nudge_px * point.z) / half_size + vec2(0.0, LIFT * point.z);
    gl_Position = vec4(screen, (point.z * (FAR + NEAR) - 2.0 * FAR * NEAR) / (FAR - NEAR), point.z);
    float far = length(point) / reach;
    far *= far * far;
    float clear = exp2(-point.z * haze_per_m * min(4.0 * light.x, 1.0) - 5.0 * far * far * far);
    vec3 lighting = daylight * light.x + vec3(1.0, 0.9, 0.72) * light.y;
    if (!BEAM_BY_PIXEL) lighting += darkness * headlight(point);
    tint = vec4(colour * lighting, 1.0) * clear;
    veil = haze * (1.0 - clear);
    beam = colour * clear * darkness;
    dark = darkness, snowy = snow, blur_m = blur;
    place = point;
}
vec3 upright() {
    vec3 across = normalize(vec3(axes[0].x, axes[1].x, 0.0));
    return seen(at + across * extra.x + vec3(0.0, 0.0, extra.y));
}
"""

_FRAGMENT = """
in vec4 tint, own;
in vec3 veil, beam, place;
flat in float dark, snowy, blur_m;
uniform sampler2D picture;
noperspective in vec2 edge;
out vec4 result;
vec4 lit(vec3 surface) {
    vec3 colour = BEAM_BY_PIXEL ? tint.rgb + beam * headlight(place) : tint.rgb;
    return vec4(surface * colour + veil, 1.0);
}
// The share of a pixel that falls on a stripe, fading to the mean before it could shimmer.
float stripes(float along, float duty, float pixel) {
    float sharp = clamp((0.5 * duty - abs(fract(along) - 0.5)) / pixel + 0.5, 0.0, 1.0);
    return mix(sharp, duty, clamp(2.9 * pixel - 0.45, 0.0, 1.0));
}
"""

_PLAIN = "put(seen(at), vec2(0.0)); own = extra;"
_FLAT = ("put(seen(at), vec2(0.0)); own.rgb = tint.rgb + veil;", "result = vec4(own.rgb, 1.0);")
_UPRIGHT = "put(upright(), vec2(0.0)); own = vec4(extra.zw, within_range(place.z), 0.0);"

_WALL = """
    vec2 pixel = fwidth(own.xy) + 0.001;
    float pane = stripes(own.x, 0.42, pixel.x) * stripes(own.y, 0.46, pixel.y) * step(0.0, own.y);
    float chance = fract(dot(floor(own.xy), vec2(0.381, 0.687)) + own.z);
    float awake = dark * mix(step(0.6, chance), 0.4, min(pixel.x, 1.0)) * tint.a;
    result = lit(1.0 - pane * vec3(0.78, 0.72, 0.62)) + pane * awake * vec4(0.9, 0.68, 0.34, 0.0);
"""
_BED = """
    vec2 pixel = fwidth(own.xy) + vec2(0.001, blur_m + 0.001);
    float out_m = abs(own.x);
    vec2 stone = fract(floor(own.xy * vec2(18.0, 7.0)) * vec2(0.3713, 0.6851)) * 13.0 + 3.0;
    float stones = fract(stone.x * stone.y) - 0.5;
    stones *= clamp(1.0 - 11.0 * pixel.x - 1.5 * pixel.y, 0.0, 1.0);
    float streak = fract(floor(own.x * 9.0) * 0.6851) * 13.0 + 3.0;
    stones += (fract(streak * streak) - 0.5) * clamp(0.22 - 1.6 * pixel.x, 0.0, 1.0);
    float between = clamp((1.3 - out_m) / pixel.x + 0.5, 0.0, 1.0);
    float sleeper = between * stripes(own.y / 0.6, 0.44, pixel.y / 0.6);
    float grey = mix((1.0 + 0.7 * stones) * (1.0 - 0.22 * between), 1.34, sleeper);
    float rust = max(1.0 - abs(out_m - 0.75) * 2.6, 0.0);
    vec3 bed = grey * (1.0 - rust * vec3(0.26, 0.35, 0.42));
    result = lit(mix(bed, vec3(1.86, 2.02, 2.22), snowy * (0.9 - 0.4 * between)));
"""
_GROUND = (
    f"put(seen(at), vec2(0.0)); own.xy = (at.xy + ground_origin) / {TUFTS_M};",
    f"""
    vec2 pixel = fwidth(own.xy) * {TUFTS_M};
    vec4 shown = clamp(1.0 - max(pixel.x, pixel.y) * (0.4 / vec4{TUFT_SIZES_M}), 0.0, 1.0);
    float tufts = dot(texture(picture, own.xy) - 0.5, shown) * (0.55 - 0.44 * snowy);
    result = lit(1.0 + tufts * vec3(0.8, 0.62, 0.62));""",
)
_SKY = ("put(axes * at, vec2(0.0)); own = extra;", "result = texture(picture, own.xy);")
# Cut out, not blended, so that the nearest can be drawn first. Out of range they wither away.
_PLANT = """
    vec4 texel = texture(picture, own.xy);
    float cover = texel.a * own.z;
    if (cover < 0.42) discard;
    result = vec4(lit(texel.rgb / texel.a).rgb, 2.4 * cover - 0.7);
"""
_SIGN = """
    vec4 texel = texture(picture, own.xy, -0.4);
    if (texel.a * own.z < 0.05) discard;
    result = lit(texel.rgb / texel.a) * texel.a * own.z;
"""
_STROKE = (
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
    own.x = within_range(here.z);""",
    """
    float body = max(edge.y, 0.5);
    float cover = clamp(body + 0.5 - abs(edge.x), 0.0, 1.0) * edge.y / body;
    result = lit(vec3(1.0 + 0.2 * edge.x / (body + 0.5))) * cover * own.x;""",
)
_LAMP = (
    f"""
    vec3 point = seen(at);
    float least = extra.w * max({LEAST_LAMP_RAD} * focal, {LEAST_LAMP_PX});
    float radius = max(extra.z * focal / max(point.z, NEAR), least);
    put(point * max(0.97, 1.0 - 0.6 / max(point.z, NEAR)), extra.xy * 4.0 * radius);
    own = vec4(extra.xy * 4.0, radius, light.x);
    tint = vec4(colour, light.y);
    edge.x = max(exp2(-0.5 * point.z * haze_per_m), light.y);""",
    """
    vec2 from = abs(own.xy);
    float circle = length(own.xy), form = circle;
    if (own.w > 0.5) form = max(circle, 1.45 - circle);
    if (own.w > 1.5) form = (from.x + from.y) / 1.2;
    if (own.w > 2.5) form = max(own.y, 0.866 * from.x - 0.5 * own.y) / 0.62;
    if (own.w > 3.5) form = max(from.x, from.y) / 0.86;
    float core = clamp((1.0 - form) * own.z + 0.5, 0.0, 1.0);
    float rim = tint.a * 0.85 * clamp((1.5 - circle) * own.z + 0.5, 0.0, 1.0);
    float glow = max(1.0 - circle / 4.0, 0.0);
    glow *= glow * glow * (0.25 + 0.75 * dark);
    result = edge.x * vec4(tint.rgb * max(core, glow), max(max(core, rim), 0.5 * glow));""",
)

_MAINS = {
    Material.SKY: _SKY,
    Material.SOLID: _FLAT,
    Material.WALL: (_PLAIN, _WALL),
    Material.BED: (_PLAIN, _BED),
    Material.PLANT: (_UPRIGHT, _PLANT),
    Material.GROUND: _GROUND,
    Material.LAND: _FLAT,
    Material.WIRE: _FLAT,
    Material.SIGN: (_UPRIGHT, _SIGN),
    Material.STROKE: _STROKE,
    Material.LAMP: _LAMP,
    Material.BEACON: _LAMP,
}


def sources(material: Material, headlights: bool) -> tuple[str, str]:
    """The vertex shader and the fragment shader."""
    by_pixel = headlights and material in (Material.BED, Material.GROUND)
    head = f"#version 330 core\nconst bool BEAM_BY_PIXEL = {str(by_pixel).lower()};{_SHARED}"
    vertex, fragment = _MAINS[material]
    return (
        f"{head}{_VERTEX}void main() {{ {vertex} }}",
        f"{head}{_FRAGMENT}void main() {{ {fragment} }}",
    )
