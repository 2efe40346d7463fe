function value = h5read(file, path, attribute)
% Stands in for MATLAB's function, as its manual describes it: the axes come reversed, a list is
% a column, and a list of texts is a cell array. h5py does the reading.
if nargin == 2
    attribute = '';
end
script = fullfile(fileparts(mfilename('fullpath')), 'h5read.py');
assert(system(sprintf('"%s" "%s" "%s" "%s" "%s"', getenv('MODEWELD_PYTHON'), script, file, path, attribute)) == 0);
value = load('read.mat').value;
end
