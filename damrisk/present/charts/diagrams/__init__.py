"""Event trees and event chains as SVG, which scales, prints and needs no script."""
