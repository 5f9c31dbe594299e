; L-systems in Fractint's format. Choose one with --entry.

Plant {   ; a branching plant in the manner of Aristid Lindenmayer
  Angle 16
  Axiom ++++X
  X=F[+X][--@.8X]F[-X]+X
  F=FF
}

Island {  ; Benoit Mandelbrot's quadratic Koch island
  Angle 4
  Axiom F+F+F+F
  F=F+F-F-FF+F+F-F
}

Spiral {  ; any angle, and a colour for each arm
  Angle 4
  Axiom C1[X]C2\120[X]C3\120[X]
  X=D\59@1.03X
}
