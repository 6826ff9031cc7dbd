// Draws shaded spheres into a depth buffer. It needs no graphics card, so it looks the same in every browser.
/* exported Renderer */
"use strict";

/** One sphere's pixels: where each is, how far it bulges and how it is lit. */
function makeSprite(radius, width) {
  const reach = Math.ceil(radius);
  const sprite = { reach, offsets: [], bulge: [], light: [], shine: [] };
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      const [across, down] = [x / radius, y / radius];
      const out = Math.sqrt(1 - across * across - down * down);
      if (!(out > 0)) continue;
      sprite.offsets.push(y * width + x);
      sprite.bulge.push(radius * out);
      sprite.light.push(0.52 + 0.55 * Math.max(-0.37 * across - 0.55 * down + 0.75 * out, 0));
      sprite.shine.push(radius < 2 ? 0 : 56 * Math.max(-0.2 * across - 0.29 * down + 0.935 * out, 0) ** 32);
    }
  }
  return sprite;
}

class Renderer {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
    this.resetCamera();
  }

  resetCamera() {
    this.camera = { azimuth: 0.52, elevation: 0.31, zoom: 1, x: 0, y: 0 };
    this.framed = null;
  }

  /** The buffers have a margin, so that a sphere at the edge needs no test for each pixel. */
  clear() {
    const margin = (this.margin = 160);
    const ratio = Math.min(window.devicePixelRatio, 1.5);
    const [width, height] = [this.canvas.clientWidth, this.canvas.clientHeight].map((side) => Math.max(Math.round(side * ratio), 1));
    if (!this.image || this.canvas.width !== width || this.canvas.height !== height) {
      Object.assign(this.canvas, { width, height });
      this.image = new ImageData(width + 2 * margin, height + 2 * margin);
      this.depth = new Float32Array(this.image.width * this.image.height);
    }
    this.image.data.fill(255);
    this.depth.fill(-Infinity);
    this.sprites = new Map();
  }

  /** The frame follows the system only when that has clearly changed, or the picture would tremble. */
  aim({ lo, hi }, isPlane) {
    const size = Math.hypot(...hi.map((value, axis) => value - lo[axis]));
    if (!this.framed || Math.abs(size / this.framed.size - 1) > 0.15) this.framed = { size, centre: lo.map((value, axis) => (value + hi[axis]) / 2) };
    const { camera, image, canvas } = this;
    const [turn, tilt] = isPlane ? [0, Math.PI / 2] : [camera.azimuth, camera.elevation];
    const fit = isPlane ? 0.92 * Math.min(canvas.width / (hi[0] - lo[0]), canvas.height / (hi[1] - lo[1])) : Math.min(0.95 * canvas.width, 1.08 * canvas.height) / this.framed.size;
    const scale = (this.scale = fit * camera.zoom);
    const [sin, cos, rise, level] = [Math.sin(turn), Math.cos(turn), Math.sin(tilt), Math.cos(tilt)];
    const rows = [[cos, sin, 0], [sin * rise, -cos * rise, -level], [sin * level, -cos * level, rise]];
    const middle = [image.width / 2 + camera.x * canvas.width, image.height / 2 + camera.y * canvas.width, 0];
    this.matrix = rows.flatMap((row, k) => [...row.map((value) => value * scale), middle[k] - scale * row.reduce((sum, value, axis) => sum + value * this.framed.centre[axis], 0)]);
  }

  /** Sets the pixel and the depth of a point. Returns whether it is within `slack` of the picture. */
  project(x, y, z, slack) {
    const m = this.matrix;
    const column = Math.round(m[0] * x + m[1] * y + m[2] * z + m[3]);
    const row = Math.round(m[4] * x + m[5] * y + m[6] * z + m[7]);
    this.pixel = row * this.image.width + column;
    this.near = m[8] * x + m[9] * y + m[10] * z + m[11];
    const edge = this.margin - slack;
    return column >= edge && row >= edge && column < this.image.width - edge && row < this.image.height - edge;
  }

  sprite(radius) {
    const pixels = Math.min(Math.max(radius * this.scale, 0.9), this.margin / 2 - 1);
    if (!this.sprites.has(pixels)) this.sprites.set(pixels, makeSprite(pixels, this.image.width));
    return this.sprites.get(pixels);
  }

  sphere(x, y, z, sprite, colour) {
    if (!this.project(x, y, z, sprite.reach)) return;
    const { pixel, near, depth } = this;
    const { offsets, bulge, light, shine } = sprite;
    const data = this.image.data;
    for (let k = 0; k < offsets.length; k++) {
      const at = pixel + offsets[k];
      if (near + bulge[k] <= depth[at]) continue;
      depth[at] = near + bulge[k];
      for (let part = 0; part < 3; part++) data[4 * at + part] = colour[part] * light[k] + shine[k];
    }
  }

  /** A mark that lies behind something shows through it by `ghost`. */
  mark(x, y, z, grey, ghost) {
    if (!this.project(x, y, z, 0)) return;
    const weight = this.near > this.depth[this.pixel] ? 1 : ghost;
    for (let at = 4 * this.pixel; at < 4 * this.pixel + 3; at++) this.image.data[at] += (grey - this.image.data[at]) * weight;
  }

  box(lo, hi, grey) {
    for (let edge = 0; edge < 12; edge++) {
      const axis = edge % 3;
      const point = [0, 0, 0];
      point[(axis + 1) % 3] = (edge & 1 ? hi : lo)[(axis + 1) % 3];
      point[(axis + 2) % 3] = (edge & 2 ? hi : lo)[(axis + 2) % 3];
      const steps = Math.min(Math.ceil((hi[axis] - lo[axis]) * this.scale), 4000);
      for (let step = 0; step < steps; step++) {
        point[axis] = lo[axis] + ((hi[axis] - lo[axis]) * step) / steps;
        this.mark(point[0], point[1], point[2], grey, 0);
      }
    }
  }

  /** Darkens what lies deeper than its surroundings. */
  shadeHollows(reach) {
    const { depth, margin } = this;
    const { width, height, data } = this.image;
    const pixels = Math.min(Math.max(reach * this.scale, 2), margin - 1);
    const probes = [0, 1, 2, 3, 4, 5, 6, 7].map((k) => {
      const distance = pixels * Math.sqrt((k + 0.5) / 8);
      return Math.round(distance * Math.sin(2.4 * k)) * width + Math.round(distance * Math.cos(2.4 * k));
    });
    for (let at = margin * width; at < (height - margin) * width; at++) {
      if (depth[at] === -Infinity) continue;
      let hidden = 0;
      for (let k = 0; k < 8; k++) hidden += Math.min(Math.max((depth[at + probes[k]] - depth[at]) / (1.5 * pixels), 0), 1);
      for (let part = 0; part < 3; part++) data[4 * at + part] *= 1.05 - 0.075 * hidden;
    }
  }

  drawBonds(scene, size, paint, isKept) {
    const { bonds, positions: p, types, about } = scene;
    const longest = Math.min(...scene.status.box.slice(0, about.dimensions)) / 2;
    for (let k = 0; k < bonds.length; k += 2) {
      const [a, b] = [bonds[k], bonds[k + 1]];
      const radius = (about.types[types[a]].radius * size) / 2;
      const [x, y, z] = [p[3 * b] - p[3 * a], p[3 * b + 1] - p[3 * a + 1], p[3 * b + 2] - p[3 * a + 2]];
      const length = Math.sqrt(x * x + y * y + z * z);
      if (length < 3.5 * radius || length > longest || !isKept(a) || !isKept(b)) continue;
      const beads = Math.min(Math.ceil((2 * length) / radius), Math.ceil(length * this.scale), 30);
      const sprite = this.sprite(radius);
      for (let t = 1 / beads; t < 0.99; t += 1 / beads) this.sphere(p[3 * a] + t * x, p[3 * a + 1] + t * y, p[3 * a + 2] + t * z, sprite, paint(t < 0.5 ? a : b));
    }
  }

  /**
   * @param {Scene} scene
   * @param {{colouring: string, size: number, clipAxis: number, clip: number, boxes: boolean}} look
   */
  draw(scene, look) {
    const { positions, types, about, status, walls } = scene;
    this.clear();
    this.aim(status, about.dimensions === 2);
    const axis = look.clipAxis;
    // The side that faces the first view goes: the top, the right, or the front.
    const sign = axis === 1 ? -1 : 1;
    const limit = look.clip >= 1 ? Infinity : sign * (sign > 0 ? status.lo : status.hi)[axis] + look.clip * (status.hi[axis] - status.lo[axis]);
    const isKept = (site) => sign * positions[3 * site + axis] <= limit;
    const paint = scene.painter(look.colouring);
    const sprites = about.types.map((type) => this.sprite(type.radius * look.size));
    for (let site = 0; site < about.sites; site++) {
      if (isKept(site)) this.sphere(positions[3 * site], positions[3 * site + 1], positions[3 * site + 2], sprites[types[site]], paint(site));
    }
    this.drawBonds(scene, look.size, paint, isKept);
    this.shadeHollows(3 * Math.max(...about.types.map((type) => type.radius)));
    const boxes = look.boxes ? scene.boundingBoxes() : [];
    for (let k = 0; k < boxes.length; k += 6) {
      if (boxes[k] < boxes[k + 3] && sign * boxes[k + axis] <= limit) this.box(boxes.subarray(k, k + 3), boxes.subarray(k + 3, k + 6), 50);
    }
    for (let k = 0; k < walls.length; k += 3) {
      for (let dot = 0; dot < 4; dot++) this.mark(walls[k] + (dot & 1) / this.scale, walls[k + 1] + (dot >> 1) / this.scale, walls[k + 2], 20, 0.45);
    }
    this.box(status.lo, status.hi, 140);
    this.context.putImageData(this.image, -this.margin, -this.margin);
  }
}
