function matrix = read_matrix(file, path)
% A matrix with the rows and columns that the manual gives. HDF5 stores by rows and MATLAB by
% columns, so h5read returns the transpose.
matrix = double(read_hdf5(file, path)).';
end
