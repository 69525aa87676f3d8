function mpc = plain
% Every file in this folder gives this grid.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1.02 0 230 1 1.1 0.9;
  2 2 20 5 0 0 1 1 -1.5 230 1 1.1 0.9;
  7 1 150 -40 0 12 1 1 -3 230 1 1.1 0.9;
];
mpc.gen = [
  1 90 0 99 -99 1.02 100 1 200 0;
  2 80 10 99 -99 1.01 120 1 200 0;
];
mpc.branch = [
  1 2 0.01 0.1 0.02 0 0 0 0 0 1;
  2 7 0 0.05 0 0 0 0 0.975 -2 1;
  1 7 0.02 0.25 0.04 0 0 0 0 0 1;
];
mpc.bus_name = {'North; 100%'; 'O''Hare'; 'Zürich'};
