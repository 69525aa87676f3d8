function mpc = units
% Loads in kW and impedances in ohms, converted after the tables.
mpc = loadcase('plain');
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[~, ~, BR_R, BR_X] = idx_brch;
mpc.bus(:, [PD QD]) = [0 0; 20000 5000; 150000 -40000];
mpc.branch(:, BR_R:BR_X) = [5.29 52.9; 0 26.45; 10.58 132.25];
ohms = (mpc.bus(1, BASE_KV) * 1e3)^2 / (mpc.baseMVA * 1e6);
mpc.branch(:, [BR_R, BR_X]) = mpc.branch(:, [BR_R, BR_X]) / ohms;
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
