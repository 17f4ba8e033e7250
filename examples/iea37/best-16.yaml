title: iea37-16, solution 0
definitions:
  wind_plant:
    properties:
      layout:
        items:
        - {$ref: '#/definitions/position'}
        - {$ref: best-16-turbine.yaml}
  position:
    items:
      xc: [1294.3205, 973.1946, 629.2734, -135.4192, -640.274, -1139.3558, -1292.6249, 312.9821, -957.3885, -614.9562,
        120.5606, 633.7529, 1146.2208, -451.9653, 463.7535, -307.242]
      yc: [-121.3762, -630.107, -1137.547, -1292.9266, -953.1332, -625.9921, 138.2717, 467.6497, 657.4686, 1145.3504,
        1294.3971, 946.7096, 613.3318, 313.5237, -295.9964, -457.5051]
    units: m
  plant_energy:
    properties:
      annual_energy_production: {default: 424131.76, units: MWh}
      wind_resource_selection:
        properties:
          items:
          - {$ref: best-16-windrose.yaml}
