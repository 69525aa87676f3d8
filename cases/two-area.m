function mpc = two_area
%TWO_AREA  Two areas of two machines each, joined by a double 230 kV tie of 180 km.
%   An invented grid. The west exports about 150 MW, and the tie is weak enough that the
%   areas swing against each other more slowly than the machines within either one.
%   Lines have r = 0.0001, x = 0.0009 and b = 0.0018 pu per km. MATLAB cannot call a file
%   with a dash in its name: copy this one to two_area.m first.

mpc.version = '2';
mpc.baseMVA = 100;
mpc.ref_freq = 60;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	20	1	1.1	0.9;
	2	2	0	0	0	0	1	1	0	20	1	1.1	0.9;
	3	2	0	0	0	0	2	1	0	20	1	1.1	0.9;
	4	2	0	0	0	0	2	1	0	20	1	1.1	0.9;
	5	1	60	15	0	0	1	1	0	230	1	1.1	0.9;
	6	1	0	0	0	0	1	1	0	230	1	1.1	0.9;
	7	1	340	80	0	50	1	1	0	230	1	1.1	0.9;
	8	1	0	0	0	0	1	1	0	230	1	1.1	0.9;
	9	1	480	110	0	80	2	1	0	230	1	1.1	0.9;
	10	1	0	0	0	0	2	1	0	230	1	1.1	0.9;
	11	1	90	25	0	0	2	1	0	230	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	287	0	300	-300	1.03	600	1	540	0;
	2	260	0	250	-250	1.02	500	1	450	0;
	3	220	0	230	-230	1.03	450	1	400	0;
	4	210	0	200	-200	1.02	400	1	360	0;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	5	0	0.02	0	0	0	0	1	0	1	-360	360;
	2	6	0	0.024	0	0	0	0	1	0	1	-360	360;
	3	11	0	0.027	0	0	0	0	1	0	1	-360	360;
	4	10	0	0.03	0	0	0	0	1	0	1	-360	360;
	5	6	0.003	0.027	0.054	0	0	0	0	0	1	-360	360;
	5	7	0.0045	0.0405	0.081	0	0	0	0	0	1	-360	360;
	6	7	0.002	0.018	0.036	0	0	0	0	0	1	-360	360;
	7	8	0.009	0.081	0.162	0	0	0	0	0	1	-360	360;
	7	8	0.009	0.081	0.162	0	0	0	0	0	1	-360	360;
	8	9	0.009	0.081	0.162	0	0	0	0	0	1	-360	360;
	8	9	0.009	0.081	0.162	0	0	0	0	0	1	-360	360;
	9	10	0.0025	0.0225	0.045	0	0	0	0	0	1	-360	360;
	9	11	0.004	0.036	0.072	0	0	0	0	0	1	-360	360;
	10	11	0.0035	0.0315	0.063	0	0	0	0	0	1	-360	360;
];

% One row for each generator, on baseMVA: transient reactance (pu), inertia constant (s), damping (pu).
%	x'd	H	D
mpc.gen_dyn = [
	0.05	33	12;
	0.056	25	10;
	0.064	20.25	9;
	0.07	16	8;
];

mpc.bus_name = {
	'West Hydro';
	'West Steam';
	'East Steam';
	'East Gas';
	'West Dam';
	'West Works';
	'West City';
	'Midway';
	'East City';
	'East Harbour';
	'East Mills';
};
