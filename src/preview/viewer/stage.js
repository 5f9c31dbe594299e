// The picture on the screen. While the ink is painted for a new view, the last one is shown moved and
// scaled, so panning takes the same time for any job.

/** The milliseconds of a frame that go to painting, while the view is moving and once it is still. */
const [BRISK, THOROUGH] = [7, 40];

class Stage {
  constructor(canvas, job, look) {
    Object.assign(this, { canvas, job, look, position: job.count, movedAt: -Infinity });
    this.ink = document.createElement("canvas");
    this.resize();
    new ResizeObserver(() => this.resize()).observe(canvas);
  }

  resize() {
    const { canvas } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
    if (this.raster?.width === width && this.raster.height === height) return;
    for (const surface of [canvas, this.ink]) Object.assign(surface, { width, height });
    this.raster = new Raster(width, height);
    this.painter = this.shown = null;
    this.fit();
  }

  fit() {
    const { job, canvas } = this;
    const [x0, y0, x1, y1] = projectedBox(projection(job, this.look.ascending), job.frame, 0, 0.8);
    const scale = (this.fitScale = 0.92 * Math.min(canvas.width / (x1 - x0), canvas.height / (y1 - y0)));
    const x = (canvas.width - scale * (x0 + x1)) / 2, y = (canvas.height + scale * (y0 + y1)) / 2;
    this.show({ view: { scale, x, y, density: devicePixelRatio } });
  }

  /** Scales about a point of the canvas, and then shifts. Both are in CSS pixels. */
  move(factor, about, shift = { x: 0, y: 0 }) {
    const { scale, x, y, density } = this.view;
    const by = Math.min(Math.max(scale * factor, this.fitScale / 20), 1000 * density) / scale;
    const moved = (origin, axis) => density * (about[axis] + shift[axis]) + by * (origin - density * about[axis]);
    this.movedAt = performance.now();
    this.show({ view: { scale: scale * by, x: moved(x, "x"), y: moved(y, "y"), density } });
  }

  /** The place on the page under a point of the canvas, in the view from above. */
  place({ x, y }) {
    const { view } = this;
    return { x: (view.density * x - view.x) / view.scale, y: (view.y - view.density * y) / view.scale };
  }

  /** Takes a new `view`, `look` or `position`. */
  show(changes) {
    Object.assign(this, changes);
    this.canvas.ariaBusy = "true";
    this.request ??= requestAnimationFrame(() => this.frame());
  }

  frame() {
    this.request = null;
    const isMoving = performance.now() - this.movedAt < 150;
    // Ink that is under way for an older view is finished first, or a long drag would never show any.
    const isStale = this.painter?.view !== this.view && !(isMoving && this.isPainting);
    if (isStale || this.painter?.look !== this.look || this.painter.position > this.position) {
      this.painter = new Painter(this.job, this.look, this.view, this.raster);
    }
    this.isPainting = !this.painter.advance(this.position, performance.now() + (isMoving ? BRISK : THOROUGH));
    if (!this.isPainting || this.shown?.look !== this.look || this.shown === this.painter) {
      this.ink.getContext("2d").putImageData(this.raster.image, 0, 0);
      this.shown = this.painter;
    }
    this.compose();
    if (this.isPainting || this.painter.view !== this.view) this.show({});
    else this.canvas.ariaBusy = "false";
  }

  compose() {
    const { job, view, canvas } = this, context = canvas.getContext("2d", { alpha: false });
    const project = projection(job, this.look.ascending);
    const pixel = (x, y, progress = 0) => {
      const point = project(x, y, progress);
      return [view.x + view.scale * point.x, view.y - view.scale * point.y];
    };
    const outline = ([x0, y0, x1, y1]) => {
      const path = new Path2D();
      for (const [x, y] of [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]) path.lineTo(...pixel(x, y));
      path.closePath();
      return path;
    };
    const fill = (colour, path) => {
      context.fillStyle = colour;
      context.fill(path);
    };
    context.fillStyle = "#c8cace";
    context.fillRect(0, 0, canvas.width, canvas.height);
    if (job.reach) fill("#dfe1e5", outline(job.reach));
    fill(job.isSewn ? "#efe9dc" : "#fff", outline(job.page));
    if (job.reach) {
      Object.assign(context, { strokeStyle: "#5c606a", lineWidth: view.density });
      context.setLineDash([6 * view.density, 4 * view.density]);
      context.stroke(outline(job.reach));
      context.setLineDash([]);
    }
    const old = this.shown.view, by = view.scale / old.scale;
    context.imageSmoothingEnabled = by < 1;
    context.drawImage(this.ink, view.x - by * old.x, view.y - by * old.y, by * canvas.width, by * canvas.height);

    const size = 6 * view.density;
    const marker = (i, t, colour, corner) => {
      const point = job.point(i, t), [x, y] = pixel(point.x, point.y, job.progress(i, t));
      context.beginPath();
      context.roundRect(x - size, y - size, 2 * size, 2 * size, corner);
      for (const [strokeStyle, lineWidth] of [["#fff", 0.8 * size], [colour, 0.4 * size]]) {
        Object.assign(context, { strokeStyle, lineWidth }).stroke();
      }
    };
    const isInk = (kind) => kind === DOT || kind >= LINE;
    marker(job.kind.findLastIndex(isInk), 1, "#1450c8", 0);
    marker(job.kind.findIndex(isInk), 0, "#0a9638", size);
    if (this.position < job.count) marker(Math.floor(this.position), this.position % 1, "#f08000", size);
  }
}

