title: iea37-36, solution 0
definitions:
  rotor:
    properties:
      radius: {default: 65.0}
      diameter: {default: 130.0}
  hub:
    properties:
      height: {default: 110.0}
  operating_mode:
    properties:
      cut_in_wind_speed: {default: 4.0}
      rated_wind_speed: {default: 9.8}
      cut_out_wind_speed: {default: 25.0}
  wind_turbine_lookup:
    properties:
      power: {maximum: 3350000.0, units: W}
