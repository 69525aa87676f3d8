function mpc = wscc9
%WSCC9  The WSCC system of three machines and nine buses.
%   The figures are those of Anderson and Fouad, Power System Control and Stability.
%   The limits on power and voltage are nominal.

mpc.version = '2';
mpc.baseMVA = 100;
mpc.ref_freq = 60;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	16.5	1	1.1	0.9;
	2	2	0	0	0	0	1	1	0	18	1	1.1	0.9;
	3	2	0	0	0	0	1	1	0	13.8	1	1.1	0.9;
	4	1	0	0	0	0	1	1	0	230	1	1.1	0.9;
	5	1	125	50	0	0	1	1	0	230	1	1.1	0.9;
	6	1	90	30	0	0	1	1	0	230	1	1.1	0.9;
	7	1	0	0	0	0	1	1	0	230	1	1.1	0.9;
	8	1	100	35	0	0	1	1	0	230	1	1.1	0.9;
	9	1	0	0	0	0	1	1	0	230	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	71.6	0	150	-150	1.04	100	1	240	0;
	2	163	0	120	-120	1.025	100	1	190	0;
	3	85	0	80	-80	1.025	100	1	120	0;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	4	0	0.0576	0	0	0	0	1	0	1	-360	360;
	2	7	0	0.0625	0	0	0	0	1	0	1	-360	360;
	3	9	0	0.0586	0	0	0	0	1	0	1	-360	360;
	4	5	0.01	0.085	0.176	0	0	0	0	0	1	-360	360;
	4	6	0.017	0.092	0.158	0	0	0	0	0	1	-360	360;
	5	7	0.032	0.161	0.306	0	0	0	0	0	1	-360	360;
	6	9	0.039	0.17	0.358	0	0	0	0	0	1	-360	360;
	7	8	0.0085	0.072	0.149	0	0	0	0	0	1	-360	360;
	8	9	0.0119	0.1008	0.209	0	0	0	0	0	1	-360	360;
];

% One row for each generator, on baseMVA: transient reactance (pu), inertia constant (s), damping (pu).
%	x'd	H	D
mpc.gen_dyn = [
	0.0608	23.64	0;
	0.1198	6.4	0;
	0.1813	3.01	0;
];

mpc.bus_name = {
	'Generator 1';
	'Generator 2';
	'Generator 3';
	'Station 1';
	'Load A';
	'Load B';
	'Station 2';
	'Load C';
	'Station 3';
};
