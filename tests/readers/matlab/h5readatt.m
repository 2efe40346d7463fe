function value = h5readatt(file, path, attribute)
value = h5read(file, path, attribute);
end
